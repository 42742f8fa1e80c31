// Fits each page to the paper, draws each figure as an SVG image, and runs the slides.
(async () => {
  const byId = (id) => document.getElementById(id);
  const plots = JSON.parse(byId("plots").textContent);
  const images = [...document.querySelectorAll("figure img")];
  const slides = [...document.querySelectorAll(".slide")];
  const SLIDE_ZOOM = 0.7, TIGHTEST = 0.8; // of a figure's own height, before its rows collide
  const onPaper = [];
  const restore = () => onPaper.forEach((drawn, index) => (images[index].src = drawn));
  let position = null;

  function picture(image, zoom) {
    const plot = plots[images.indexOf(image)];
    const { clientWidth, clientHeight } = image.parentNode;
    const scale = Math.max(zoom, (TIGHTEST * plot.layout.height) / clientHeight || 0);
    const size = { width: clientWidth * scale, height: clientHeight * scale };
    return Plotly.toImage(structuredClone(plot), { format: "svg", ...size });
  }

  function fit(page) {
    const own = plots.filter((_, index) => page.contains(images[index]));
    page.style.setProperty("--tallest", `${Math.max(330, ...own.map((plot) => plot.layout.height ?? 0))}px`);
    for (let size = 99; page.scrollHeight > page.clientHeight && size >= 50; size--) page.style.fontSize = `${size}%`;
  }

  async function show(index) {
    position = Math.max(0, Math.min(slides.length - 1, index));
    slides.forEach((slide, at) => slide.classList.toggle("current", at === position));
    byId("position").textContent = `${position + 1} of ${slides.length}`;
    const image = slides[position].querySelector("img");
    const drawn = image && (await picture(image, Math.min(1, (SLIDE_ZOOM * 720) / innerHeight)));
    if (drawn && position !== null) image.src = drawn;
  }

  function leave() {
    if (position === null) return;
    position = null;
    document.body.classList.remove("presenting");
    if (document.fullscreenElement) document.exitFullscreen();
    byId("present").focus();
    restore();
  }

  byId("present").onclick = () => {
    document.body.classList.add("presenting");
    document.documentElement.requestFullscreen?.().catch(() => {}); // It then fills the window.
    show(0);
    byId("next").focus();
  };
  byId("print").onclick = () => window.print();
  byId("back").onclick = () => show(position - 1);
  byId("next").onclick = () => show(position + 1);
  byId("leave").onclick = leave;
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || leave());
  window.addEventListener("resize", () => position === null || show(position));
  document.addEventListener("keydown", ({ key }) => {
    const step = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[key];
    if (position !== null && step) show(position + step);
    if (key === "Escape") leave();
  });

  document.querySelectorAll(".page").forEach(fit);
  for (const image of images) onPaper.push(await picture(image, 1));
  restore();
  document.body.dataset.drawn = "true";
})();
