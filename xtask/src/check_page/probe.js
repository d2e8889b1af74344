// Reads the page as a user sees it: from its elements, and never from its script's variables.
/* exported probe */

const probe = {
  all: (selector, read) => [...document.querySelectorAll(selector)].map(read),
  texts: (selector) => probe.all(selector, (element) => element.textContent),
  steps: (look) => probe.all(`.step${look}`, (step) => Number(step.dataset.step)),
  places: (selector) => probe.all(`#source [data-at]${selector}`, (span) => span.dataset.at),

  /** What is highlighted, under the names that the command line's JSON has for it. */
  marked: () => ({
    kept_steps: probe.steps(":is(.kept, .intact)"),
    lost_steps: probe.steps(".lost"),
    kept_prefixes: probe.places("[data-kind=prefix].kept"),
    lost_prefixes: probe.places("[data-kind=prefix].lost"),
    kept_names: probe.places("[data-kind=name].kept"),
    lost_names: probe.places("[data-kind=name].lost"),
    exact: document.getElementById("inexact").hidden,
  }),

  /** What the slice keeps of each thread in the current state, objects apart. */
  overlay: () =>
    probe.all("#threads .thread:not(.object) code", (code) =>
      [...code.querySelectorAll(".kept, .intact")].map((span) => span.textContent).join("")),

  /** A point at which the mouse meets an element, once that is in view and has stopped moving. */
  async locate(selector) {
    const element = document.querySelector(selector);
    if (!element) throw new Error(`nothing is ${selector}`);
    for (let tries = 0, last; tries < 20; tries++) {
      element.scrollIntoView({ block: "center", inline: "start" });
      const box = element.getClientRects()[0];
      const at = { x: box.left + Math.min(box.width / 2, 20), y: box.top + box.height / 2 };
      const settled = last?.y === at.y || !element.closest(".large");
      const target = element.closest(".step") ?? element;
      if (settled && target.contains(document.elementFromPoint(at.x, at.y))) return at;
      last = at;
      await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    }
    throw new Error(`the mouse cannot get to ${selector}`);
  },
};
