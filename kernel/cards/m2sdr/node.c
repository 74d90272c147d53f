// SPDX-License-Identifier: GPL-2.0
/*
 * The vendor's own driver lets a program reach every register, and so, through the DMA engines, all
 * of memory. This node takes the same ioctl, but only for the radio chip and its clock chip.
 *
 * An open file outlives the card. It holds the device, whose interface goes before the card does.
 */
#include <linux/capability.h>
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/nsproxy.h>
#include <linux/uaccess.h>
#include <net/net_namespace.h>

#include "cards/m2sdr/chip.h"
#include "cards/m2sdr/node.h"
#include "core/device.h"

static bool m2sdr_may_access(const struct m2sdr *m2sdr, const struct m2sdr_access *access)
{
	u32 at = access->offset;

	if (at % sizeof(u32))
		return false;
	if (at >= M2SDR_IDENTIFIER && at < M2SDR_IDENTIFIER + M2SDR_IDENTIFIER_SIZE * sizeof(u32))
		return !access->write;
	return (at >= M2SDR_I2C_FIRST && at <= M2SDR_I2C_LAST) ||
	       (at >= M2SDR_CHIP_PINS && at <= M2SDR_CHIP_LAST + m2sdr->chip_shift);
}

/* Whether the chip is there, and free. The caller holds the device's lock. */
static int m2sdr_may_set_up(struct wgl_device *wgl)
{
	if (!wgl->interface.net || wgl->holds & (WGL_ABSENT | WGL_DEAD))
		return -ENODEV;
	return wgl->stream_rate_hz ? -EBUSY : 0;
}

static int m2sdr_access(struct wgl_device *wgl, struct m2sdr_access *access)
{
	int err = m2sdr_may_set_up(wgl);
	struct m2sdr *m2sdr;

	if (err)
		return err;
	m2sdr = m2sdr_of(&wgl->card);
	if (!wgl_device_is_in(wgl, current->nsproxy->net_ns) || !m2sdr_may_access(m2sdr, access))
		return -EPERM;
	if (access->write)
		m2sdr_write(m2sdr, access->offset, access->value);
	else
		access->value = m2sdr_read(m2sdr, access->offset);
	return 0;
}

static long m2sdr_ioctl(struct file *file, unsigned int command, unsigned long address)
{
	struct wgl_device *wgl = file->private_data;
	void __user *user = (void __user *)address;
	struct m2sdr_access access;
	int err;

	if (command != M2SDR_IOC_ACCESS)
		return -ENOTTY;
	if (copy_from_user(&access, user, sizeof(access)))
		return -EFAULT;

	mutex_lock(&wgl->lock);
	err = m2sdr_access(wgl, &access);
	mutex_unlock(&wgl->lock);

	if (!err && copy_to_user(user, &access, sizeof(access)))
		return -EFAULT;
	return err;
}

/* misc_deregister() waits for this to return, so the card is still there. */
static int m2sdr_open(struct inode *inode, struct file *file)
{
	struct m2sdr *m2sdr = container_of(file->private_data, struct m2sdr, node);
	struct wgl_device *wgl = dev_get_drvdata(m2sdr->dev);
	struct net *net = current->nsproxy->net_ns;
	int err;

	if (!ns_capable(net->user_ns, CAP_NET_ADMIN))
		return -EPERM;
	mutex_lock(&wgl->lock);
	err = wgl_device_is_in(wgl, net) ? m2sdr_may_set_up(wgl) : -EPERM;
	mutex_unlock(&wgl->lock);
	if (err)
		return err;

	kref_get(&wgl->references);
	file->private_data = wgl;
	return nonseekable_open(inode, file);
}

/* However the program has ended, it leaves nothing on the air. */
static int m2sdr_release(struct inode *inode, struct file *file)
{
	struct wgl_device *wgl = file->private_data;

	mutex_lock(&wgl->lock);
	if (!m2sdr_may_set_up(wgl))
		m2sdr_chip_silence(m2sdr_of(&wgl->card));
	mutex_unlock(&wgl->lock);
	wgl_device_put(wgl);
	return 0;
}

static const struct file_operations m2sdr_file_operations = {
	.owner = THIS_MODULE,
	.open = m2sdr_open,
	.release = m2sdr_release,
	.unlocked_ioctl = m2sdr_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

int m2sdr_node_register(struct wgl_card *card)
{
	struct wgl_device *wgl = container_of(card, struct wgl_device, card);
	struct m2sdr *m2sdr = m2sdr_of(card);

	snprintf(m2sdr->node_name, sizeof(m2sdr->node_name), "%s" M2SDR_NODE_SUFFIX,
		 wgl->node_name);
	m2sdr->node.minor = MISC_DYNAMIC_MINOR;
	m2sdr->node.name = m2sdr->node_name;
	m2sdr->node.fops = &m2sdr_file_operations;
	m2sdr->node.parent = m2sdr->dev;
	return misc_register(&m2sdr->node);
}

/* A program that still has the node open can no longer silence the chip by closing it. */
void m2sdr_node_unregister(struct wgl_card *card)
{
	misc_deregister(&m2sdr_of(card)->node);
	m2sdr_chip_silence(m2sdr_of(card));
}
