// Draws each figure as an SVG image, which scales to any paper or screen, and runs the slides.
(async () => {
  const byId = (id) => document.getElementById(id);
  const plots = JSON.parse(byId("plots").textContent);
  const images = [...document.querySelectorAll("figure img")];
  const slides = [...document.querySelectorAll(".slide")].filter((slide) => slide.textContent.trim());
  const PAGE_WIDTH = 760, SLIDE_WIDTH = 860;
  let position = null;

  async function draw(width, leastHeight) {
    for (const [index, plot] of plots.entries()) {
      const height = Math.max(plot.printed, leastHeight);
      images[index].src = await Plotly.toImage(structuredClone(plot), { format: "svg", width, height });
    }
  }
  const drawForPaper = () => draw(PAGE_WIDTH, 0);

  function show(index) {
    position = Math.max(0, Math.min(slides.length - 1, index));
    slides.forEach((slide, at) => slide.classList.toggle("current", at === position));
    byId("position").textContent = `${position + 1} of ${slides.length}`;
  }

  function leave() {
    if (position === null) return;
    position = null;
    document.body.classList.remove("presenting");
    if (document.fullscreenElement) document.exitFullscreen();
    byId("present").focus();
    drawForPaper();
  }

  byId("present").onclick = () => {
    document.body.classList.add("presenting");
    document.documentElement.requestFullscreen?.().catch(() => {}); // It then fills the window.
    show(0);
    byId("next").focus();
    draw(SLIDE_WIDTH, 380);
  };
  byId("print").onclick = () => window.print();
  byId("back").onclick = () => show(position - 1);
  byId("next").onclick = () => show(position + 1);
  byId("leave").onclick = leave;
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || leave());
  document.addEventListener("keydown", ({ key }) => {
    const step = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[key];
    if (position !== null && step) show(position + step);
    if (key === "Escape") leave();
  });

  await drawForPaper();
  document.body.dataset.drawn = "true";
})();
