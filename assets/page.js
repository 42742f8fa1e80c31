// What no Dash property reaches.
(() => {
  // The header grows with a job or a message, and the levers stick below it.
  const measured = new ResizeObserver(([{ target }]) =>
    document.documentElement.style.setProperty("--header", `${target.offsetHeight}px`),
  );
  let header;

  // A lever shows its default and Reset once its setting, a part of it, or its owner has changed.
  const moved = new CSSStyleSheet();
  document.adoptedStyleSheets.push(moved);
  window.seirweb.showDefaults = (paths) => {
    const tests = paths.flatMap((path) => [
      `[data-paths^="${CSS.escape(`${path}.`)}"]`,
      ...path.split(".").map((_, n, parts) => `[data-paths~="${CSS.escape(parts.slice(0, n + 1).join("."))}"]`),
    ]);
    moved.replaceSync(`.lever:is(${tests.join(",")}) .default { display: flex; }`);
  };

  // A menu closes on a choice, a click elsewhere or Escape.
  const closeMenus = (stays) =>
    document.querySelectorAll(".menu[open], .options[open]").forEach((menu) => (menu.open = stays(menu)));
  document.addEventListener("click", ({ target }) => closeMenus((menu) => menu.contains(target) && !target.closest("a")));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus(() => false));

  new MutationObserver(() => {
    if (!header && (header = document.querySelector("header"))) measured.observe(header);
    // dcc.Upload's file input has no name. The button inside it is what people use.
    for (const input of document.querySelectorAll("input[type=file]:not([aria-label])")) {
      input.setAttribute("aria-label", input.parentElement.textContent || "Choose a file");
      input.tabIndex = -1;
    }
  }).observe(document.body, { childList: true, subtree: true });
})();
