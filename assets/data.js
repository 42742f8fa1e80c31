// The Data page's files and answers. They live here, in the tab, and go to the server only with a
// request for a preview or a fit. seirweb/web/data/work.py describes their form.
(() => {
  const KEPT = "seirweb-data";
  const blank = () => ({ format: 1, files: {}, said: {} });
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  let setup, work, before, focused;

  function restored() {
    try {
      const kept = JSON.parse(sessionStorage.getItem(KEPT));
      return kept?.format === 1 ? kept : blank();
    } catch {
      return blank();
    }
  }

  function keep() {
    try {
      sessionStorage.setItem(KEPT, JSON.stringify(work));
    } catch {
      // Too large for the browser's storage: it then lasts until the tab is reloaded.
      sessionStorage.removeItem(KEPT);
    }
  }

  function publish(refusal = "") {
    keep();
    set("data_work", { data: work });
    set("data_refusal", { children: refusal });
    const optional = document.querySelector(".own details");
    if (optional && setup.slots.slice(2).some((slot) => work.files[slot])) optional.open = true;
    set("data_undo", { hidden: !before });
    for (const slot of setup.slots) set(`data_name_${slot}`, { children: work.files[slot]?.name ?? "" });
  }

  function showDetails() {
    for (const key of setup.details) set(`data_${key}`, { value: work.said[`details.${key}`] ?? "" });
    const members = document.querySelector('[data-say="details.members"]');
    if (members) members.value = work.said["details.members"] ?? "";
  }

  function replace(next) {
    [before, work] = [work, next];
    publish();
    showDetails();
  }

  const without = (said, ...paths) =>
    Object.fromEntries(Object.entries(said).filter(([key]) => !paths.some((path) => key.startsWith(path))));

  // Answers about one file, such as the order of its dates, must not carry over to the next.
  function withFile(slot, file) {
    const files = { ...work.files, [slot]: file };
    let said = without(work.said, `${slot}.`);
    if (!file) delete files[slot];
    // Nor must the example's name, dates and people carry over to real deaths.
    if (slot === "deaths" && work.files.deaths?.example) {
      if (files.population?.example) delete files.population;
      said = Object.fromEntries(Object.entries(said).filter(([key, value]) => setup.example.said[key] !== value));
    }
    return { ...work, files, said };
  }

  async function packed(bytes) {
    const stream = new Blob([bytes]).stream().pipeThrough(new CompressionStream("deflate"));
    const blob = await new Response(stream).blob();
    return new Promise((done) => {
      const reader = new FileReader();
      reader.onload = () => done(reader.result.split(",")[1] ?? "");
      reader.readAsDataURL(blob);
    });
  }

  async function add(slot, name, address) {
    const refuse = (why) => set("data_refusal", { children: `${why} Your other files are unchanged.` });
    const encoded = address.split(",")[1] ?? "";
    const size = (encoded.length * 3) / 4 - encoded.slice(-2).split("=").length + 1;
    if (size > setup.fileBytes) {
      return refuse(`${name} is over the limit of ${setup.fileBytes / 1e6} MB. Remove what is not needed.`);
    }
    const text = atob(encoded);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    const file = { name: name.slice(0, 255), packed: await packed(bytes) };
    const next = withFile(slot, file);
    if (JSON.stringify(next).length > setup.requestBytes) {
      return refuse(`With ${name}, the files are more than this server takes at once. Make one smaller.`);
    }
    replace(next);
  }

  // Another sheet has other columns, and other columns or rows have other groups.
  function record(answers) {
    const stale = Object.keys(answers).flatMap((key) => {
      const [slot, topic] = key.split(".");
      if (topic === "sheet") return [`${slot}.`];
      return ["columns", "region", "where", "breakdown"].includes(topic) ? [`${slot}.groups.`] : [];
    });
    const cut = Object.entries(answers).map(([key, value]) => [key.slice(0, 300), value.slice(0, 300)]);
    work = { ...work, said: { ...without(work.said, ...stale), ...Object.fromEntries(cut) } };
    publish();
  }

  document.addEventListener("change", ({ target }) => {
    const key = target.dataset?.say;
    const says = target.selectedOptions?.[0]?.dataset.says;
    if (!key || (key.startsWith("question.") && !says)) return;
    record(says ? JSON.parse(says) : { [key]: target.value });
  });

  document.addEventListener("click", ({ target }) => {
    const [action, slot] = target.closest?.("[data-do]")?.dataset.do.split(" ") ?? [];
    if (action === "example") replace({ ...blank(), ...setup.example });
    if (action === "accept") {
      focused = "question.0";
      record(JSON.parse(target.dataset.says));
    }
    if (action === "clear") replace(blank());
    if (action === "undo") replace(before);
    if (action === "remove") {
      replace(withFile(slot, null));
      document.querySelector(`.slot-${slot} .drop button`).focus();
    }
  });

  document.addEventListener("focusin", ({ target }) => (focused = target.dataset?.say));

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    data: {
      open(constants) {
        setup = constants;
        work ??= restored();
        setTimeout(() => (publish(), showDetails()));
        return !before;
      },
      add(contents, names) {
        contents.forEach((address, at) => {
          if (!address) return;
          // Emptied, so that choosing the same file again counts as a change.
          set({ "data-upload": setup.slots[at] }, { contents: null });
          const page = document.querySelector(".own");
          page.classList.add("busy");
          add(setup.slots[at], names[at], address).finally(() => page.classList.remove("busy"));
        });
      },
      // Dash draws the preview anew, which would drop the keyboard's place in it.
      refocus() {
        setTimeout(() => {
          if (!focused || document.activeElement !== document.body) return;
          const same = document.querySelector(`[data-say="${CSS.escape(focused)}"]`);
          // An answered question is gone, so the keyboard goes on to the next menu.
          (same ?? document.querySelector("#data_preview select"))?.focus({ preventScroll: !same });
        }, 50);
      },
    },
  });
})();
