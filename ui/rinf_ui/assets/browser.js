// What Streamlit's own front end lacks. Every run of a page sends this, so it installs itself once.
if (!window.rinfInstalled) {
  window.rinfInstalled = true;

  // Streamlit adds a history entry for each query parameter that changes, and one more for the page.
  // Back would then stop at views that nobody saw. So one click or key press gets one entry.
  let acted = false;
  for (const name of ["pointerdown", "click", "keydown"]) addEventListener(name, () => (acted = true), true);
  addEventListener("popstate", () => (acted = false), true);
  const push = history.pushState.bind(history);
  history.pushState = (...entry) => {
    // Streamlit drops the end of the address, where the map keeps its pan and zoom.
    const address = new URL(entry[2], location);
    if (address.pathname === location.pathname) entry[2] = Object.assign(address, { hash: location.hash });
    acted ? push(...entry) : history.replaceState(...entry);
    acted = false;
  };

  // A select box matches accents exactly, and managers write names with and without them.
  // Every listed point has a spelling without accents, so what is typed loses its own.
  const pointBoxes = ["from", "to", "via", "avoid", "stops", "stabling", "points", "point", "at"]
    .map((name) => `.st-key-link-${name}`)
    .concat(".st-key-search")
    .join();
  const setValue = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
  const dropAccents = ({ target, isComposing }) => {
    if (isComposing || target.role !== "combobox" || !target.closest(pointBoxes)) return;
    const plain = target.value.normalize("NFD").replace(/[\u0300-\u036f]/g, "");
    if (plain !== target.value) setValue.call(target, plain);
  };
  addEventListener("input", dropAccents, true);

  // The switch keeps the view, and the choice outlasts signing in and out.
  addEventListener("click", ({ target }) => {
    for (const open of document.querySelectorAll(".languages[open]")) open.open = open.contains(target);
    const link = target.closest?.(".languages a");
    if (!link) return;
    const address = new URL(location);
    address.searchParams.set("lang", link.lang);
    link.href = address;
    document.cookie = `rinf_language=${link.lang}; max-age=31536000; samesite=lax`;
  }, true);

  // Streamlit's own words are English. Only its own places are looked at, so that no one's data is changed.
  const OWN_WORDS = `[data-testid="InputInstructions"], [data-testid="stFileUploaderDropzone"],
    [data-testid="stTopNavSection"], [role="listbox"]`;
  let words = {}, source;
  window.rinfWord = (english) => words[english] ?? english;
  const local = (text) => {
    if (Object.hasOwn(words, text)) return words[text];
    const [, added] = text.match(/^Add: (.*)/) ?? [];
    if (added) return rinfWord("Add: {text}").replace("{text}", () => added);
    const [whole, amount, tail] = text.match(/^(\d+\w*) (per file|more)/) ?? [];
    return whole ? text.replace(whole, rinfWord(`{text} ${tail}`).replace("{text}", amount)) : text;
  };
  const translate = () => {
    const carrier = document.querySelector(".rinf-words");
    if (carrier && carrier.dataset.words !== source) {
      words = JSON.parse((source = carrier.dataset.words));
      document.documentElement.lang = carrier.lang;
    }
    if (document.documentElement.lang === "en") return;
    for (const box of document.querySelectorAll("input[placeholder]")) {
      if (Object.hasOwn(words, box.placeholder)) box.placeholder = words[box.placeholder];
    }
    for (const place of document.querySelectorAll(OWN_WORDS)) {
      const texts = document.createTreeWalker(place, NodeFilter.SHOW_TEXT);
      for (let node; (node = texts.nextNode()); ) {
        if (local(node.data) !== node.data) node.data = local(node.data);
      }
    }
  };
  new MutationObserver(translate).observe(document.body, { childList: true, characterData: true, subtree: true });
  translate();

  // A heading of a sortable table sorts by its column. Empty cells come last either way.
  addEventListener("click", ({ target }) => {
    const heading = target.closest?.(".sortable th");
    if (!heading) return;
    const sense = heading.ariaSort === "ascending" ? -1 : 1, body = heading.closest("table").tBodies[0];
    for (const other of heading.parentNode.children) other.ariaSort = null;
    heading.ariaSort = sense > 0 ? "ascending" : "descending";
    const grouping = document.documentElement.lang === "en" ? /(?<=\d),(?=\d{3})/g : /(?<=\d)\u00a0(?=\d{3})/g;
    const text = (row) => row.cells[heading.cellIndex].textContent.trim().replace(grouping, "");
    const figure = (row) => Number(text(row).replace(",", "."));
    const { compare } = new Intl.Collator(document.documentElement.lang, { numeric: true });
    const order = (a, b) => !text(a) - !text(b) || sense * (figure(a) - figure(b) || compare(text(a), text(b)));
    body.append(...[...body.rows].sort(order));
  });
}
