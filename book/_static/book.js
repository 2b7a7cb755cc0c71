// An equation or a table that is too wide scrolls inside its own box. Say so, and let the keyboard
// reach it. Boxes are watched, since a phone may be turned, or a solution opened.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  for (const box of document.querySelectorAll("div.math, .pst-scrollable-table-container, .output.text_html")) {
    const isEquation = box.matches("div.math");
    const cue = Object.assign(document.createElement("p"), {
      className: "scroll-cue",
      textContent: "Scroll sideways for the rest →",
      ariaHidden: "true",
    });
    const hidden = () => box.scrollWidth - box.clientWidth;
    const fade = () => box.classList.toggle("more-to-the-right", hidden() > box.scrollLeft + 1);
    const fit = () => {
      if (isEquation) {
        box.style.fontSize = "";
        for (let size = 95; size >= 80 && hidden() > 1; size -= 5) box.style.fontSize = `${size}%`;
      }
      if (hidden() > 1) {
        box.tabIndex = 0;
        box[isEquation ? "after" : "before"](cue); // a table's last row may be out of sight
      } else {
        cue.remove();
      }
      fade();
    };
    fit();
    box.addEventListener("scroll", fade);
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(box.parentElement);
  }
  document.body.dataset.fitted = "";
});

// Give each figure a button that enlarges it. The style sheet shows the button on narrow screens.
addEventListener("DOMContentLoaded", () => {
  for (const image of document.querySelectorAll("article figure img")) {
    const box = Object.assign(document.createElement("div"), { className: "picture" });
    const button = Object.assign(document.createElement("button"), {
      type: "button",
      className: "enlarge",
      textContent: "Enlarge",
    });
    button.addEventListener("click", () => {
      const enlarged = box.classList.toggle("enlarged");
      button.textContent = enlarged ? "Scroll sideways, or shrink" : "Enlarge";
      box.tabIndex = enlarged ? 0 : -1;
    });
    image.replaceWith(button, box);
    box.append(image);
  }
});

// Mend what the theme and the bibliography tell screen readers: names that differ from the visible
// words, a part of the side bar that is in no landmark, and roles that are obsolete.
addEventListener("DOMContentLoaded", () => {
  const all = (selector) => document.querySelectorAll(selector);
  for (const each of all("summary[aria-label], .search-button-field")) each.ariaLabel = null;
  for (const each of all(".theme-switch-button")) each.ariaLabel = "Light, Dark or System Settings";
  for (const each of all(".citation-list, .citation")) each.role = null;
  for (const each of all(".sidebar-primary-items__start")) {
    Object.assign(each, { role: "region", ariaLabel: "Side bar" });
  }
});

// On a phone the contents are a drawer, which would stay over the place that a tap leads to.
addEventListener("click", ({ target }) => target.closest("dialog a[href]")?.closest("dialog").close());

// A link to a verdict opens its check, and a link into a folded proof opens that.
function showTarget() {
  const target = document.getElementById(location.hash.slice(1));
  const check = target?.id.startsWith("check-") && target.closest(".cell");
  const folded = target?.closest(".toggle-hidden");
  if (check) check.querySelector("details").open = true;
  folded?.querySelector(".admonition-title").click();
  if (check || folded) (check || target).scrollIntoView();
}
addEventListener("hashchange", showTarget);
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  showTarget();
});

// Paper is white, whatever the theme.
addEventListener("beforeprint", () => {
  const settings = document.documentElement.dataset;
  const { theme } = settings;
  settings.theme = "light";
  addEventListener("afterprint", () => (settings.theme = theme), { once: true });
});
