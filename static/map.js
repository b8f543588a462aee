// Draws each `figure.map` (templates/stations/map.html). Users' text only ever becomes text nodes.
(() => {
  const CROWD = 300; // points in view
  const GRID_PX = { few: 8, crowd: 22 }; // points within one square are drawn as one
  const BEAM_ZOOM = 11;
  const LISTED = 12;
  const MOST_TOWNS = 24;

  function element(tag, className, text = "") {
    return Object.assign(document.createElement(tag), { className, textContent: text });
  }

  const escaped = (text) => element("span", "", text).innerHTML;

  async function fetched(url, signal) {
    const response = await fetch(url, { signal });
    if (!response.ok) throw new Error(response.statusText);
    return response.json();
  }

  function asPoint([latitude, longitude, label, kind, url, azimuth, count]) {
    return { at: L.latLng(latitude, longitude), label, kind, url, azimuth, count };
  }

  function drawScene(map, scene, tiled) {
    const draw = (shape, style) =>
      L.geoJSON(shape, { style, interactive: false, pane: style.color ? "borders" : "ground", smoothFactor: 0.5 }).addTo(map);
    if (!tiled) {
      [scene.sheet, scene.territory, scene.second].forEach((shape, number) =>
        draw(shape, { stroke: false, fillColor: scene.colours[number], fillOpacity: 1 }));
      draw(scene.sea, { stroke: false, fillColor: "#d5e6f3", fillOpacity: 1 });
      const names = L.layerGroup().addTo(map);
      map.on("moveend", () => namePlaces(map, scene, names.clearLayers()));
    }
    draw(scene.inside, { color: "#566272", weight: 1, dashArray: "4 4" });
    for (const credit of scene.credits) map.attributionControl.addAttribution(escaped(credit));
    return draw(scene.border, { color: "#1b2430", weight: 1.6 }).getBounds();
  }

  // The largest places in view, as far as their names have room.
  function namePlaces(map, scene, layer) {
    const view = map.getBounds().pad(-0.03);
    const middle = view.pad(-0.1);
    const clearKm = map.distance(map.containerPointToLatLng([0, 0]), map.containerPointToLatLng([36, 0])) / 1000;
    const countries = Object.entries(scene.countries).flatMap(([name, spots]) => {
      const spot = spots.find(([north, east, km]) => km >= clearKm && middle.contains([north, east]));
      return spot ? [[spot[0], spot[1], name]] : [];
    });
    const taken = [];
    for (const [kind, places] of [["country", countries], ["town", scene.towns]]) {
      for (const [latitude, longitude, name] of places) {
        if (taken.length >= MOST_TOWNS || !view.contains([latitude, longitude])) continue;
        const at = map.latLngToContainerPoint([latitude, longitude]);
        const room = L.bounds(at.subtract([kind === "town" ? 12 : 50, 14]), at.add([7 * name.length + 20, 14]));
        if (taken.some((other) => other.intersects(room))) continue;
        taken.push(room);
        const icon = L.divIcon({ className: `place ${kind}`, html: element("span", "", name), iconSize: [0, 0] });
        L.marker([latitude, longitude], { icon, interactive: false, keyboard: false, pane: "places" }).addTo(layer);
      }
    }
  }

  function grouped(map, points) {
    const view = map.getBounds().pad(0.1);
    const seen = points.filter((point) => view.contains(point.at));
    const gridPx = seen.length > CROWD ? GRID_PX.crowd : GRID_PX.few;
    const groups = new Map();
    for (const point of seen) {
      const key = String(map.project(point.at).divideBy(gridPx).floor());
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key).push(point);
    }
    return groups.values();
  }

  function popup(group, { kinds, texts }) {
    const box = element("div", "");
    const line = (kind, content) => {
      const sign = Object.assign(element("i", `sign ${kind}`), { title: kinds[kind] });
      box.appendChild(element("div", "")).append(sign, content);
    };
    if (group.length <= LISTED && group.every((point) => point.label)) {
      for (const { kind, label, url } of group) {
        line(kind, url ? Object.assign(element("a", "", label), { href: url }) : label);
      }
      return box;
    }
    for (const [kind, name] of Object.entries(kinds)) {
      const count = group.reduce((sum, point) => sum + (point.kind === kind ? point.count : 0), 0);
      if (count) line(kind, `${name}: ${count.toLocaleString("en")}`);
    }
    box.append(element("div", "muted", texts.more));
    return box;
  }

  function drawPoints(map, layer, points, data) {
    const order = Object.keys(data.kinds);
    const withBeams = points.length <= LISTED || map.getZoom() >= BEAM_ZOOM;
    layer.clearLayers();
    for (const group of grouped(map, points)) {
      group.sort((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind));
      const [first] = group;
      const many = group.some((point) => !point.label || !point.at.equals(first.at));
      const html = element("span", "pin");
      html.append(element("i", `sign ${first.kind}${many ? " many" : ""}`));
      for (const { azimuth } of withBeams && !many ? group : []) {
        if (azimuth !== null) html.appendChild(element("i", "beam")).style.rotate = `${azimuth}deg`;
      }
      const icon = L.divIcon({ className: "", html, iconSize: [18, 18] });
      // The page's own table is the way to these by keyboard.
      L.marker(first.at, { icon, keyboard: false, zIndexOffset: -1000 * order.indexOf(first.kind) })
        .on("click", () => map.openPopup(popup(group, data), first.at))
        .addTo(layer);
    }
  }

  function followView(map, data, points, fail) {
    const layer = L.layerGroup().addTo(map);
    let asking = new AbortController();
    map.on("moveend", async () => {
      if (!data.pointsUrl) return drawPoints(map, layer, points, data);
      asking.abort();
      asking = new AbortController();
      const url = new URL(data.pointsUrl, location.href);
      url.searchParams.set("view", map.getBounds().pad(0.1).toBBoxString());
      try {
        drawPoints(map, layer, (await fetched(url, asking.signal)).map(asPoint), data);
      } catch (error) {
        if (error.name !== "AbortError") fail();
      }
    });
  }

  async function start(figure) {
    const data = JSON.parse(figure.querySelector("script").textContent);
    const fail = () => Object.assign(figure.querySelector(".note"), { hidden: false, textContent: data.texts.failed });
    const { geometry, tiles, tileCredit } = figure.dataset;
    const map = L.map(figure.querySelector(".map-view"), {
      preferCanvas: true, minZoom: 5, maxZoom: 18, zoomSnap: 0.5, zoomControl: false, scrollWheelZoom: false,
    });
    // The wheel scrolls the page until the map is chosen.
    map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
    map.attributionControl.setPrefix(false);
    // The border is drawn over the bands that colour it.
    for (const [pane, zIndex] of Object.entries({ ground: 300, reach: 320, bands: 350, borders: 400, places: 450 })) {
      map.createPane(pane).style.zIndex = zIndex;
    }
    L.control.zoom({ zoomInTitle: data.texts.zoomIn, zoomOutTitle: data.texts.zoomOut }).addTo(map);
    L.control.scale({ imperial: false, position: "topright" }).addTo(map);
    if (tiles) L.tileLayer(tiles, { attribution: escaped(tileCredit) }).addTo(map);

    const scenes = await fetched(geometry).catch(() => (fail(), []));
    const borders = scenes.map((scene) => drawScene(map, scene, Boolean(tiles)));
    figure.querySelector("[data-inside-title]").textContent = [...new Set(scenes.map((scene) => scene.insideTitle))].join(", ");
    for (const [shape, fillColor, color] of data.areas) {
      const style = { fillColor, color, weight: 1, stroke: Boolean(color), fillOpacity: tiles ? 0.45 : 1 };
      L.geoJSON(shape, { style, pane: "reach", interactive: false, smoothFactor: 0.5 }).addTo(map);
    }
    for (const [positions, color, weight] of data.lines) {
      L.polyline(positions, { color, weight, lineCap: "butt", pane: "bands", interactive: false }).addTo(map);
    }
    const points = data.points.map(asPoint);
    followView(map, data, points, fail);
    const shown = L.latLngBounds([...data.extent, ...points.map((point) => point.at)]);
    if (!shown.isValid()) borders.forEach((border) => shown.extend(border));
    else if (shown.getNorthEast().equals(shown.getSouthWest())) shown.extend(shown.getCenter().toBounds(30000));
    if (shown.isValid()) map.fitBounds(shown, { padding: [30, 30], maxZoom: 16 });
    figure.dataset.state = "drawn";
  }

  function startAll() {
    for (const figure of document.querySelectorAll("figure.map:not([data-state])")) {
      figure.dataset.state = "loading";
      start(figure);
    }
  }

  startAll();
  document.addEventListener("htmx:load", startAll);
})();
