/** Whether the picks are saved, and what has gone wrong. */

import { byId, element } from "../dom.js";
import { gettext, interpolate, ngettext } from "../i18n.js";
import { clock } from "../numbers.js";
import { onsetName, polarityName } from "../vocabulary.js";

const button = (text, onclick) => element("button", { onclick }, text);

function describePick(pick) {
  if (!pick) return gettext("deleted");
  const weight =
    Number.isInteger(pick.weight_code) && interpolate(gettext("weight %(weight)s"), { weight: pick.weight_code });
  return [clock(pick.time_s, 3), weight, onsetName(pick.onset), polarityName(pick.polarity)].filter(Boolean).join(", ");
}

export class SaveStatus {
  #shown = "";

  /** @param {import("./state.js").PickerState} state */
  constructor(state) {
    this.state = state;
    addEventListener("beforeunload", (event) => state.picks.unsaved.length && event.preventDefault());
  }

  update() {
    const { picks, notice } = this.state;
    const unsaved = picks.unsaved.length;
    const conflicted = picks.slots.find((slot) => slot.conflict);
    const shown = JSON.stringify([unsaved, picks.failure, conflicted?.conflict, conflicted?.pick, notice]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    const failed = unsaved && (picks.failure || conflicted);
    const [className, textContent] = failed
      ? [
          "tag failed",
          interpolate(ngettext("%(count)s pick not saved", "%(count)s picks not saved", unsaved), { count: unsaved }),
        ]
      : unsaved
        ? ["tag warn", gettext("saving")]
        : ["tag done", gettext("all picks saved")];
    Object.assign(byId("saved") ?? {}, { className, textContent });
    const parts = this.#problem(conflicted, unsaved);
    byId("trouble").replaceChildren(...parts);
    byId("trouble").hidden = !parts.length;
  }

  #problem(conflicted, unsaved) {
    const { picks, notice } = this.state;
    if (conflicted) {
      const text = interpolate(gettext("%(message)s Theirs: %(theirs)s. Yours: %(yours)s."), {
        message: conflicted.conflict.message,
        theirs: describePick(conflicted.conflict.theirs),
        yours: describePick(conflicted.pick),
      });
      return [
        text,
        button(gettext("Keep mine"), () => picks.resolve(conflicted, true)),
        button(gettext("Take theirs"), () => picks.resolve(conflicted, false)),
      ];
    }
    if (picks.failure && unsaved) {
      return [
        interpolate(gettext("Not saved: %(reason)s Keep this page open: it tries again every few seconds."), {
          reason: picks.failure,
        }),
        button(gettext("Try now"), () => picks.flush()),
      ];
    }
    if (picks.failure)
      return [interpolate(gettext("The change was refused and undone: %(reason)s"), { reason: picks.failure })];
    return notice ? [notice, button(gettext("Close"), () => this.state.changed({ notice: "" }))] : [];
  }
}
