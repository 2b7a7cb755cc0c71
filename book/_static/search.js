// The excerpt under a search result: the article's own words, without the page's buttons or raw TeX.
addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const symbols = {
    beta: "β", lambda: "λ", mu: "μ", phi: "φ", psi: "ψ", rho: "ρ", sigma: "σ", theta: "θ",
    ell: "ℓ", infty: "∞", le: "≤", ge: "≥",
  };

  function inWords(formula) {
    const text = formula.textContent
      .replace(/^\\\(|\\\)$/g, "")
      .replace(/\\([a-z]+)/g, (command, name) => symbols[name] ?? command);
    return /[\\{]/.test(text) ? " [formula] " : text.replaceAll("_", "");
  }

  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    const unread = ".headerlink, script, style, summary, .cell_input, .moving, .beyond, form";
    for (const each of page.querySelectorAll(unread)) each.remove();
    for (const formula of page.querySelectorAll(".math")) formula.textContent = inWords(formula);
    for (const row of page.querySelectorAll("tr")) {
      row.textContent = [...row.cells].map((cell) => cell.textContent).filter(Boolean).join(" · ");
    }
    let place = page.getElementById(anchor.slice(1)) ?? page.querySelector("article");
    // An equation's anchor is empty, and the sentence before it says what the equation is.
    if (!place.textContent.trim()) place = place.previousElementSibling ?? place.parentElement;
    return place.textContent.trim() || page.title;
  };
});
