// SPDX-License-Identifier: GPL-2.0
/* Frames through a TAP device, or radiotap frames through a TUN device, without the module. */
#include <fcntl.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <unistd.h>

#include <linux/if_tun.h>
#include <linux/wiglan_ring.h>

#include "base/error.h"
#include "base/util.h"
#include "host/host.h"

struct tap {
	struct host host;
	uint8_t frame[WIGLAN_MAX_FRAME + 1]; /* the spare byte shows a frame that is too long */
	/* Of the struct tun_pi before each frame: without one, TUN takes only IP. */
	size_t info_size;
};

static const uint8_t *take(struct host *host, size_t *length)
{
	struct tap *tap = container_of(host, struct tap, host);
	struct tun_pi info;
	struct iovec parts[] = { { &info, tap->info_size }, { tap->frame, sizeof(tap->frame) } };
	ssize_t size = readv(host->fd, parts, 2) - (ssize_t)tap->info_size;

	*length = MAX(size, 0);
	return size > 0 ? tap->frame : NULL;
}

/* The kernel drops, and counts, what arrives while the interface is down. */
static bool give(struct host *host, const uint8_t *frame, size_t length)
{
	struct tun_pi info = { .proto = htons(ETH_P_802_2) };
	struct iovec parts[] = { { &info, container_of(host, struct tap, host)->info_size },
				 { (void *)frame, length } };

	return writev(host->fd, parts, 2) >= 0 || errno != EAGAIN;
}

static void set_carrier(struct host *host, bool on)
{
	ioctl(host->fd, TUNSETCARRIER, &(int){ on });
}

static void close_tap(struct host *host)
{
	close(host->fd);
	free(container_of(host, struct tap, host));
}

/* With no @address it is a radiotap interface. */
static bool set_up(int fd, const char *name, const uint8_t *address)
{
	int kind = address ? IFF_TAP | IFF_NO_PI : IFF_TUN;
	struct ifreq request = { .ifr_flags = (short)(kind | IFF_TUN_EXCL) };

	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", name);
	if (ioctl(fd, TUNSETIFF, &request))
		return false;
	if (!address)
		return !ioctl(fd, TUNSETLINK, (unsigned long)ARPHRD_IEEE80211_RADIOTAP);
	request.ifr_hwaddr.sa_family = ARPHRD_ETHER;
	memcpy(request.ifr_hwaddr.sa_data, address, ETH_ALEN);
	return !ioctl(fd, SIOCSIFHWADDR, &request);
}

static int create_interface(const char *name, const uint8_t *address, struct wiglan_error *err)
{
	int fd, status;

	if (!*name || strlen(name) >= IFNAMSIZ || strchr(name, '%'))
		return fail(err, EINVAL, "an interface's name has 1 to %d characters, and no '%%'",
			    IFNAMSIZ - 1);
	fd = open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0)
		return fail_errno(err, "/dev/net/tun");

	if (set_up(fd, name, address))
		return fd;
	status = errno == EBUSY ? fail(err, EEXIST, "an interface of that name exists already") :
				  fail_errno(err, "cannot create a TAP interface");
	close(fd);
	return status;
}

struct host *host_open_tap(const char *name, const uint8_t *address, struct wiglan_error *err)
{
	static const struct host_ops ops = { take, give, NULL, set_carrier, close_tap };
	struct tap *tap = calloc(1, sizeof(*tap));

	if (!tap) {
		error_set(err, "no memory for an interface");
		return NULL;
	}
	tap->host = (struct host){ &ops, create_interface(name, address, err) };
	if (tap->host.fd < 0) {
		free(tap);
		return NULL;
	}
	tap->info_size = address ? 0 : sizeof(struct tun_pi);
	set_carrier(&tap->host, false);
	return &tap->host;
}

struct host *host_open_monitor(const char *name, struct wiglan_error *err)
{
	return host_open_tap(name, NULL, err);
}
