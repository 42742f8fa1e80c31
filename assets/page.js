// Two things that no Dash property reaches.
(() => {
  // The header grows with a job or a message, and the levers stick below it.
  const measured = new ResizeObserver(([{ target }]) =>
    document.documentElement.style.setProperty("--header", `${target.offsetHeight}px`),
  );
  let header;

  new MutationObserver(() => {
    if (!header && (header = document.querySelector("header"))) measured.observe(header);
    // dcc.Upload's file input has no name. The button inside it is what people use.
    for (const input of document.querySelectorAll("input[type=file]:not([aria-label])")) {
      input.setAttribute("aria-label", input.parentElement.textContent || "Choose a file");
      input.tabIndex = -1;
    }
  }).observe(document.body, { childList: true, subtree: true });
})();
