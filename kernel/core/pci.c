// SPDX-License-Identifier: GPL-2.0
/* Probe, removal, interrupts, power, resets and errors. */
#include <linux/dma-mapping.h>
#include <linux/interrupt.h>

#include "core/pci.h"
#include "core/registration.h"
#include "core/session.h"

/* A thread, because handing samples back to the CPU can mean copying megabytes. */
static irqreturn_t wgl_interrupt(int irq, void *data)
{
	struct wgl_device *wgl = data;
	struct wgl_session *session;

	wgl_count(wgl, INTERRUPTS);
	mutex_lock(&wgl->lock);
	session = wgl_session_of(wgl);
	if (session && session->running)
		wgl_session_serve(session);
	mutex_unlock(&wgl->lock);
	return IRQ_HANDLED;
}

static void wgl_free_irqs(struct wgl_device *wgl, unsigned int count)
{
	while (count--)
		free_irq(pci_irq_vector(wgl->card.pci, count), wgl);
	pci_free_irq_vectors(wgl->card.pci);
}

static int wgl_request_irqs(struct wgl_device *wgl)
{
	struct pci_dev *pci = wgl->card.pci;
	int vectors, i, err;

	vectors = pci_alloc_irq_vectors(pci, 1, WGL_QUEUES, wgl->card.ops->irq_types);
	if (vectors < 0)
		return dev_err_probe(&pci->dev, vectors, "no interrupt vector\n");
	for (i = 0; i < vectors; i++) {
		err = request_threaded_irq(pci_irq_vector(pci, i), NULL, wgl_interrupt,
					   IRQF_ONESHOT, KBUILD_MODNAME, wgl);
		if (err) {
			wgl_free_irqs(wgl, i);
			return err;
		}
	}
	wgl->card.vectors = vectors;
	return 0;
}

/* Memory decoding is on only for the look at the registers, and is then put back as it was. */
static int wgl_identify(struct wgl_card *card)
{
	struct pci_dev *pci = card->pci;
	u16 command;
	int err;

	pci_read_config_word(pci, PCI_COMMAND, &command);
	err = pci_enable_device_mem(pci);
	if (err)
		return err;
	card->registers = pci_iomap(pci, 0, 0);
	err = card->registers ? card->ops->identify(card) : -ENOMEM;
	if (card->registers)
		pci_iounmap(pci, card->registers);
	pci_disable_device(pci);
	pci_write_config_word(pci, PCI_COMMAND, command);
	return err;
}

/* With driver_override or new_id any device can come here, so its PCI id counts for nothing. */
static int wgl_recognise(struct wgl_card *card, const struct wgl_card_ops *const *cards)
{
	struct device *dev = &card->pci->dev;
	int err;

	while (*cards && !(*cards)->resembles(card->pci))
		cards++;
	card->ops = *cards;
	if (!card->ops)
		return dev_err_probe(dev, -ENODEV,
				     "not a wiglan card: its class, BAR 0 or interrupt is wrong\n");
	err = wgl_identify(card);
	if (err)
		return dev_err_probe(dev, err, "the card does not answer as a wiglan card\n");
	return 0;
}

static int wgl_probe_card(struct wgl_card *card)
{
	int err;

	err = pcim_enable_device(card->pci);
	if (err)
		return err;
	err = pcim_iomap_regions(card->pci, BIT(0), KBUILD_MODNAME);
	if (err)
		return err;
	card->registers = pcim_iomap_table(card->pci)[0];
	err = dma_set_mask_and_coherent(&card->pci->dev, DMA_BIT_MASK(64));
	if (err)
		return err;
	return card->ops->probe(card);
}

int wgl_pci_probe(struct pci_dev *pci, const struct wgl_card_ops *const *cards,
		  const struct wgl_frontend_ops *frontend)
{
	struct wgl_card card = { .pci = pci };
	struct wgl_device *wgl;
	int err;

	err = wgl_recognise(&card, cards);
	if (err)
		return err;
	err = wgl_probe_card(&card);
	if (err)
		return err;
	wgl = wgl_device_create(&card, frontend);
	if (IS_ERR(wgl))
		return PTR_ERR(wgl);
	pci_set_drvdata(pci, wgl);

	err = wgl_request_irqs(wgl);
	if (err)
		goto put_device;
	pci_set_master(pci);
	pci_save_state(pci);
	err = wgl_register(wgl);
	if (err)
		goto free_irqs;
	return 0;

free_irqs:
	pci_clear_master(pci);
	wgl_free_irqs(wgl, wgl->card.vectors);
put_device:
	wgl_device_put(wgl);
	return err;
}

void wgl_pci_remove(struct pci_dev *pci)
{
	struct wgl_device *wgl = pci_get_drvdata(pci);

	wgl_unregister(wgl);
	pci_clear_master(pci);
	wgl_free_irqs(wgl, wgl->card.vectors);
	wgl_device_put(wgl);
}

void wgl_pci_shutdown(struct pci_dev *pci)
{
	struct wgl_device *wgl = pci_get_drvdata(pci);

	/* For good: the next kernel must not find a card that still writes to memory. */
	mutex_lock(&wgl->lock);
	wgl_session_revoke(wgl);
	wgl->holds |= WGL_DEAD;
	mutex_unlock(&wgl->lock);
	pci_clear_master(pci);
}

/*
 * The session outlasts a suspend, a reset or an error on the bus. To the daemon each is a gap, like
 * any other in which it was not scheduled.
 */
static void wgl_pause(struct wgl_device *wgl, enum wgl_hold reason)
{
	wgl->frontend->set_present(wgl, false);
	wgl_session_hold(wgl, reason, true);
}

static void wgl_go_on(struct wgl_device *wgl, enum wgl_hold reason)
{
	wgl_session_hold(wgl, reason, false);
	wgl->frontend->set_present(wgl, true);
}

static int wgl_suspend(struct device *dev)
{
	wgl_pause(dev_get_drvdata(dev), WGL_SUSPENDED);
	return 0;
}

static int wgl_resume(struct device *dev)
{
	wgl_go_on(dev_get_drvdata(dev), WGL_SUSPENDED);
	return 0;
}

const struct dev_pm_ops wgl_pci_pm_ops = { SYSTEM_SLEEP_PM_OPS(wgl_suspend, wgl_resume) };

static void wgl_reset_prepare(struct pci_dev *pci)
{
	wgl_pause(pci_get_drvdata(pci), WGL_RESETTING);
}

static void wgl_reset_done(struct pci_dev *pci)
{
	wgl_go_on(pci_get_drvdata(pci), WGL_RESETTING);
}

static pci_ers_result_t wgl_error_detected(struct pci_dev *pci, pci_channel_state_t state)
{
	struct wgl_device *wgl = pci_get_drvdata(pci);

	wgl_pause(wgl, WGL_RECOVERING);
	if (state != pci_channel_io_perm_failure)
		return PCI_ERS_RESULT_NEED_RESET;

	mutex_lock(&wgl->lock);
	wgl_device_give_up(wgl, "has lost its link");
	mutex_unlock(&wgl->lock);
	return PCI_ERS_RESULT_DISCONNECT;
}

static pci_ers_result_t wgl_slot_reset(struct pci_dev *pci)
{
	struct wgl_device *wgl = pci_get_drvdata(pci);
	bool dead;

	/* The kernel restores a saved state only once, and an earlier reset may have used it. */
	pci->state_saved = true;
	pci_restore_state(pci);

	mutex_lock(&wgl->lock);
	if (wgl->holds & WGL_DEAD || wgl->card.ops->identify(&wgl->card))
		wgl_device_give_up(wgl, "does not recover");
	dead = wgl->holds & WGL_DEAD;
	mutex_unlock(&wgl->lock);
	return dead ? PCI_ERS_RESULT_DISCONNECT : PCI_ERS_RESULT_RECOVERED;
}

static void wgl_error_resume(struct pci_dev *pci)
{
	wgl_go_on(pci_get_drvdata(pci), WGL_RECOVERING);
}

const struct pci_error_handlers wgl_pci_error_handlers = {
	.error_detected = wgl_error_detected,
	.slot_reset = wgl_slot_reset,
	.resume = wgl_error_resume,
	.reset_prepare = wgl_reset_prepare,
	.reset_done = wgl_reset_done,
};
