// SPDX-License-Identifier: GPL-2.0
/*
 * wiglan: a software radio as a network card. The module moves bytes; a daemon is the PHY.
 *
 * Only this file knows all three parts. core/ reaches a card through struct wgl_card_ops, and the
 * network stack through struct wgl_frontend_ops.
 */
#include <linux/module.h>
#include <linux/netdevice.h>
#include <net/genetlink.h>

#include <card/wgl1.h>

#include "cards/m2sdr/m2sdr.h"
#include "cards/wgl1/wgl1.h"
#include "core/netlink.h"
#include "core/pci.h"
#include "ether/netdev.h"

#define CREATE_TRACE_POINTS
#include "core/trace.h"

static int wgl_probe(struct pci_dev *pci, const struct pci_device_id *id)
{
	static const struct wgl_card_ops *const cards[] = { &wgl1_ops, &m2sdr_ops, NULL };

	return wgl_pci_probe(pci, cards, &wgl_ether_ops);
}

/*
 * There is no driver_data, because driver_override gives none and new_id would have to match it.
 * The M2SDR is bound only on request, since many other cards have its ids.
 */
static const struct pci_device_id wgl_pci_ids[] = {
	{ PCI_DEVICE(WGL1_PCI_VENDOR, WGL1_PCI_DEVICE) },
	{},
};
MODULE_DEVICE_TABLE(pci, wgl_pci_ids);

static struct pci_driver wgl_pci_driver = {
	.name = KBUILD_MODNAME,
	.id_table = wgl_pci_ids,
	.probe = wgl_probe,
	.remove = wgl_pci_remove,
	.shutdown = wgl_pci_shutdown,
	.err_handler = &wgl_pci_error_handlers,
	.driver.pm = pm_sleep_ptr(&wgl_pci_pm_ops),
};

static int __init wgl_init(void)
{
	int err;

	err = wgl_netlink_register();
	if (err)
		return err;
	err = register_netdevice_notifier(&wgl_netdev_notifier);
	if (err)
		goto unregister_family;
	err = pci_register_driver(&wgl_pci_driver);
	if (err)
		goto unregister_notifier;
	return 0;

unregister_notifier:
	unregister_netdevice_notifier(&wgl_netdev_notifier);
unregister_family:
	wgl_netlink_unregister();
	return err;
}

static void __exit wgl_exit(void)
{
	pci_unregister_driver(&wgl_pci_driver);
	unregister_netdevice_notifier(&wgl_netdev_notifier);
	wgl_netlink_unregister();
}

module_init(wgl_init);
module_exit(wgl_exit);

MODULE_DESCRIPTION("wiglan software radio");
MODULE_LICENSE("GPL");
MODULE_ALIAS_GENL_FAMILY(WIGLAN_FAMILY_NAME);
