// SPDX-License-Identifier: GPL-2.0
/* The link notifications of rtnetlink. */
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <linux/rtnetlink.h>

#include "base/error.h"
#include "host/link_watch.h"

int link_watch_open(struct wiglan_error *err)
{
	const struct sockaddr_nl address = { AF_NETLINK, .nl_groups = RTMGRP_LINK };
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE), status;

	if (fd >= 0 && !bind(fd, (const struct sockaddr *)&address, sizeof(address)))
		return fd;
	status = fail_errno(err, "cannot watch the interface");
	if (fd >= 0)
		close(fd);
	return status;
}

/* If notifications have been lost, the interface is taken to have been up. */
static void ask(int fd, unsigned int ifindex, bool *down)
{
	struct ifreq request = { 0 };

	if (if_indextoname(ifindex, request.ifr_name) && !ioctl(fd, SIOCGIFFLAGS, &request))
		*down = !(request.ifr_flags & IFF_UP);
}

void link_watch_read(int fd, unsigned int ifindex, bool *down)
{
	/* A notification comes in a datagram of its own, of which only the start is needed. */
	struct {
		struct nlmsghdr header;
		struct ifinfomsg link;
	} m;
	bool lost = false;
	ssize_t size;

	while ((size = recv(fd, &m, sizeof(m), 0)) > 0 || (size < 0 && errno == ENOBUFS)) {
		lost |= size < 0;
		if (size == sizeof(m) && m.header.nlmsg_type == RTM_NEWLINK &&
		    m.link.ifi_index == (int)ifindex && m.link.ifi_change & IFF_UP)
			*down = !(m.link.ifi_flags & IFF_UP);
	}
	if (lost)
		ask(fd, ifindex, down);
}
