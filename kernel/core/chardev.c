// SPDX-License-Identifier: GPL-2.0
/* File operations. */
#include <linux/capability.h>
#include <linux/fs.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/nospec.h>
#include <linux/nsproxy.h>
#include <linux/sizes.h>
#include <linux/uaccess.h>
#include <net/net_namespace.h>

#include "core/chardev.h"
#include "core/framing.h"

/* Ring n is mapped at n times this. */
#define RING_SPACING SZ_256M
#define RING_PAGES   (RING_SPACING >> PAGE_SHIFT)

/* misc_deregister() waits for this to return, so the interface is still registered. */
static int wgl_open(struct inode *inode, struct file *file)
{
	struct wgl_device *wgl = container_of(file->private_data, struct wgl_device, node);
	struct net *net = current->nsproxy->net_ns;
	struct wgl_session *session;

	if (!ns_capable(net->user_ns, CAP_NET_ADMIN))
		return -EPERM;
	session = wgl_session_open(wgl, net);
	if (IS_ERR(session))
		return PTR_ERR(session);

	file->private_data = session;
	return nonseekable_open(inode, file);
}

static int wgl_release(struct inode *inode, struct file *file)
{
	wgl_session_close(file->private_data);
	return 0;
}

static struct wgl_ring *wgl_ring_at(struct file *file, unsigned long page)
{
	struct wgl_session *session = file->private_data;
	unsigned long id = page / RING_PAGES;

	if (id >= WIGLAN_RING_COUNT)
		return NULL;
	return &session->rings[array_index_nospec(id, WIGLAN_RING_COUNT)];
}

/* Every page is mapped from the start. This puts back one that MADV_DONTNEED has dropped. */
static vm_fault_t wgl_fault(struct vm_fault *vmf)
{
	struct wgl_ring *ring = wgl_ring_at(vmf->vma->vm_file, vmf->pgoff);

	vmf->page = ring ? wgl_ring_page(ring, vmf->pgoff % RING_PAGES) : NULL;
	if (!vmf->page)
		return VM_FAULT_SIGBUS;
	get_page(vmf->page);
	return 0;
}

static int wgl_mmap(struct file *file, struct vm_area_struct *vma)
{
	static const struct vm_operations_struct operations = { .fault = wgl_fault };
	struct wgl_ring *ring = wgl_ring_at(file, vma->vm_pgoff);

	if (!ring || vma->vm_pgoff % RING_PAGES)
		return -EINVAL;
	vma->vm_ops = &operations;
	return wgl_ring_mmap(ring, vma);
}

static __poll_t wgl_poll(struct file *file, struct poll_table_struct *table)
{
	struct wgl_session *session = file->private_data;

	poll_wait(file, &session->wait, table);
	/* Pairs with wq_has_sleeper() in the transmit path. */
	smp_mb();
	return wgl_session_events(session);
}

union wgl_argument {
	struct wiglan_rings rings;
	struct wiglan_channel channel;
	struct wiglan_report report;
	u64 horizon;
	u32 word;
};

static int wgl_describe_rings(struct wgl_session *session, struct wiglan_rings *rings)
{
	const struct wgl_limits *limits = &session->wgl->card.limits;
	unsigned int i;

	rings->ifindex = session->wgl->interface.ifindex;
	rings->turnaround_ns = wgl_device_turnaround_ns(session->wgl);
	rings->lockstep = limits->lockstep;
	rings->loopback = limits->loopback;
	rings->max_oversampling = limits->max_oversampling;
	memcpy(rings->address, session->wgl->interface.address, sizeof(rings->address));
	for (i = 0; i < WIGLAN_RING_COUNT; i++) {
		rings->rings[i].offset = (u64)i * RING_SPACING;
		rings->rings[i].size = session->rings[i].size;
	}
	return 0;
}

static int wgl_command(struct wgl_session *session, unsigned int command, union wgl_argument *arg)
{
	if (wgl_session_of(session->wgl) != session)
		return -ENODEV;

	switch (command) {
	case WIGLAN_IOC_RINGS:
		return wgl_describe_rings(session, &arg->rings);
	case WIGLAN_IOC_START:
		return arg->word ? wgl_session_start(session, arg->word) : -EINVAL;
	case WIGLAN_IOC_KICK:
		return wgl_session_kick(session, arg->horizon);
	case WIGLAN_IOC_CARRIER:
		return wgl_session_set_carrier(session, arg->word);
	case WIGLAN_IOC_RATE:
		return wgl_session_set_rate(session, arg->word);
	case WIGLAN_IOC_CHANNEL:
		return wgl_session_set_channel(session, &arg->channel);
	case WIGLAN_IOC_REPORT:
		return wgl_session_report(session, &arg->report);
	default:
		return -ENOTTY;
	}
}

/* User memory is touched outside the lock, since a fault there can take any time. */
static long wgl_ioctl(struct file *file, unsigned int command, unsigned long address)
{
	struct wgl_session *session = file->private_data;
	void __user *user = (void __user *)address;
	size_t size = _IOC_SIZE(command);
	union wgl_argument arg;
	int err;

	if (_IOC_TYPE(command) != WIGLAN_IOC_MAGIC || size > sizeof(arg))
		return -ENOTTY;
	memset(&arg, 0, sizeof(arg));
	if (_IOC_DIR(command) & _IOC_WRITE && copy_from_user(&arg, user, size))
		return -EFAULT;
	if (command == WIGLAN_IOC_FRAMING)
		return wgl_set_framing(session, arg.word);

	mutex_lock(&session->wgl->lock);
	err = wgl_command(session, command, &arg);
	mutex_unlock(&session->wgl->lock);

	if (!err && _IOC_DIR(command) & _IOC_READ && copy_to_user(user, &arg, size))
		return -EFAULT;
	return err;
}

static const struct file_operations wgl_file_operations = {
	.owner = THIS_MODULE,
	.open = wgl_open,
	.release = wgl_release,
	.mmap = wgl_mmap,
	.poll = wgl_poll,
	.unlocked_ioctl = wgl_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

int wgl_chardev_register(struct wgl_device *wgl)
{
	wgl->node.minor = MISC_DYNAMIC_MINOR;
	wgl->node.name = wgl->node_name;
	wgl->node.fops = &wgl_file_operations;
	wgl->node.parent = &wgl->card.pci->dev;
	return misc_register(&wgl->node);
}

void wgl_chardev_unregister(struct wgl_device *wgl)
{
	misc_deregister(&wgl->node);
}
