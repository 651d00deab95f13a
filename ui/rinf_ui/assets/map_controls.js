// Zoom buttons, a scale, a loading state, sure clicks, and pan and zoom in the address, for every map.
(() => {
  if (window.rinfMapControls) return;
  const WIDEST_SCALE_PX = 110, NARROW_PX = 600, SLIP_PX = 6;
  const CHART = '[data-testid="stDeckGlJsonChart"]';
  const word = (english) => window.rinfWord?.(english) ?? english;

  // Streamlit does not hand out its deck.gl instance, so it is looked up in React's state.
  const deckOf = (chart) => {
    const canvas = chart?.querySelector("canvas") ?? {};
    let fiber = canvas[Object.keys(canvas).find((name) => name.startsWith("__reactFiber"))];
    for (; fiber; fiber = fiber.return) {
      for (let hook = fiber.memoizedState; hook; hook = hook.next) {
        const deck = hook.memoizedState?.current?.deck;
        if (deck?.isInitialized) return deck;
      }
    }
  };

  const move = (deck, change) => {
    const { viewState: view, onViewStateChange } = deck.props;
    const zoom = Math.min(view.maxZoom, Math.max(view.minZoom, change.zoom));
    onViewStateChange({ viewState: { ...view, ...change, zoom }, interactionState: {} });
  };

  // deck.gl drops a press that lasts a quarter of a second or slips by a pixel. On a slow machine most do.
  addEventListener("pointerdown", ({ target }) => {
    const gestures = deckOf(target.closest?.(CHART))?.eventManager.manager;
    gestures?.get("click").set({ time: Infinity });
    gestures?.get("pan").set({ threshold: SLIP_PX });
  }, true);

  // The address ends in #map=zoom/latitude/longitude. It rules until the user does something.
  const viewInAddress = () => {
    const figures = location.hash.match(/^#map=([\d.]+)\/(-?[\d.]+)\/(-?[\d.]+)$/)?.slice(1).map(Number);
    const [zoom, latitude, longitude] = figures ?? [];
    return zoom >= 2 && zoom <= 16 && Math.abs(latitude) <= 85 && Math.abs(longitude) <= 180
      ? { zoom, latitude, longitude } : null;
  };
  const hashOf = ({ zoom, latitude, longitude }) =>
    `#map=${zoom.toFixed(2)}/${latitude.toFixed(5)}/${longitude.toFixed(5)}`;
  let wanted = viewInAddress();
  for (const name of ["popstate", "hashchange"]) addEventListener(name, () => (wanted = viewInAddress()));
  const release = () => {
    const chart = document.querySelector(CHART), deck = deckOf(chart);
    if (!chart?.subject || !deck) return;
    // A view that the user moves before it has settled must not be taken for the server's.
    chart.serversHash ??= wanted ? "" : hashOf(deck.props.viewState);
    wanted = null;
  };
  for (const name of ["pointerdown", "click", "keydown", "wheel"]) addEventListener(name, release, true);

  // The server sets a view for a wide window, and names its subject so that a narrow one can fit it again.
  const keepView = (deck, chart) => {
    const subject = deck.props.layers.find((layer) => layer?.props.subject)?.props.subject;
    const hash = hashOf(deck.props.viewState);
    if (!subject) return;
    if (!location.hash) wanted = null;
    if (String(subject) !== chart.subject) {
      Object.assign(chart, { subject: String(subject), serversHash: null });
      const [west, south, east, north, maxZoom] = subject;
      if (!wanted && chart.clientWidth < NARROW_PX) {
        const fitted = deck.getViewports()[0].fitBounds([[west, south], [east, north]], { padding: 55, maxZoom });
        move(deck, { zoom: fitted.zoom, latitude: fitted.latitude, longitude: fitted.longitude });
      }
    } else if (wanted) {
      chart.serversHash = "";
      if (hash !== hashOf(wanted)) move(deck, wanted);
    } else if (hash === chart.lastHash) {
      chart.serversHash ??= hash;
      const kept = hash === chart.serversHash ? "" : hash;
      if (kept !== location.hash) history.replaceState(history.state, "", location.pathname + location.search + kept);
    }
    chart.lastHash = hash;
  };

  const addControls = (chart) => {
    const controls = chart.appendChild(document.createElement("div"));
    controls.className = "rinf-map-controls";
    for (const [text, label, step] of [["+", word("Zoom in"), 1], ["−", word("Zoom out"), -1]]) {
      const button = controls.appendChild(document.createElement("button"));
      Object.assign(button, { textContent: text, title: label, ariaLabel: label });
      button.onclick = () => move(deckOf(chart), { zoom: deckOf(chart).props.viewState.zoom + step });
    }
    controls.appendChild(document.createElement("span")).className = "rinf-scale";
    const legend = chart.closest('[class*="st-key-stage"]')?.querySelector(".legend");
    if (legend && chart.clientWidth < NARROW_PX) legend.open = false;
    const onError = (error, layer) => {
      console.error(error);
      chart.failed = layer?.id;
    };
    deckOf(chart).setProps({ pickingRadius: 4, onError });
    return controls;
  };

  const showScale = (scale, metresPerPx) => {
    const most = WIDEST_SCALE_PX * metresPerPx, power = 10 ** Math.floor(Math.log10(most));
    const metres = power * [5, 2, 1].find((figure) => most >= figure * power);
    const text = metres >= 1000 ? `${metres / 1000} km` : `${metres} m`;
    if (scale.textContent !== text) scale.textContent = text;
    scale.style.width = `${Math.round(metres / metresPerPx)}px`;
  };

  const showState = (chart, deck) => {
    const layers = deck?.layerManager.getLayers() ?? [];
    const running = document.querySelector('[data-test-script-state="running"]');
    const loading = running || !layers.length || deck.layerManager.needsUpdate() ||
      layers.some((layer) => !layer.isLoaded);
    // A tile that did not arrive counts as loaded, and its lines would be missing without a word.
    const failed = layers.some((layer) => (layer.id === chart.failed && !layer.props.data?.length) ||
      layer.state?.tileset?.selectedTiles?.some((tile) => tile.isLoaded && tile.content === null));
    const text = failed ? word("Part of the map did not load. Reload the page.")
      : loading ? word("Loading the map…") : "";
    const state = chart.querySelector(".rinf-map-state") ??
      chart.appendChild(Object.assign(document.createElement("div"), { className: "rinf-map-state", role: "status" }));
    if (state.textContent !== text) state.textContent = text;
    state.classList.toggle("failed", failed);
  };

  window.rinfMapControls = setInterval(() => {
    document.querySelectorAll(CHART).forEach((chart, place) => {
      const deck = deckOf(chart), viewport = deck?.getViewports()[0];
      showState(chart, deck);
      if (!viewport) return;
      const controls = chart.querySelector(".rinf-map-controls") || addControls(chart);
      showScale(controls.lastChild, viewport.metersPerPixel);
      if (place === 0) keepView(deck, chart);
    });
  }, 200);
})();
