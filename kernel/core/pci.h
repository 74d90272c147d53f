/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of a PCI driver, for any card and any front end. */
#ifndef WGL_PCI_H
#define WGL_PCI_H

#include "core/card.h"
#include "core/frontend.h"

/* @cards ends with NULL. The device is taken for the first that it resembles. */
int wgl_pci_probe(struct pci_dev *pci, const struct wgl_card_ops *const *cards,
		  const struct wgl_frontend_ops *frontend);
void wgl_pci_remove(struct pci_dev *pci);
void wgl_pci_shutdown(struct pci_dev *pci);

extern const struct pci_error_handlers wgl_pci_error_handlers;
extern const struct dev_pm_ops wgl_pci_pm_ops;

#endif
