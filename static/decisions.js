// The conditions on the forms for a reply and an answer.

// A request of many cells comes without each cell's inputs, so they are copied when first needed.
function conditionInputs(row) {
  const details = row.querySelector("[data-values]");
  if (!details.querySelector("[data-conditions]")) {
    const copy = document.querySelector("[data-conditions=conditions_all]").cloneNode(true);
    copy.dataset.conditions = `conditions_${row.dataset.assignment}`;
    for (const element of copy.querySelectorAll("label, input")) {
      for (const name of ["for", "id", "name"].filter((each) => element.hasAttribute(each))) {
        element.setAttribute(name, element.getAttribute(name).replace("conditions_all", copy.dataset.conditions));
      }
    }
    details.append(copy);
    fillConditions(row, {});
  }
  return details.querySelectorAll("input");
}

function fillConditions(row, values, kept = []) {
  for (const input of conditionInputs(row)) {
    const key = input.name.replace(/^conditions_\d+_/, "");
    if (kept.includes(key)) continue;
    if (input.type === "checkbox") input.checked = key in values;
    else input.value = values[key] ?? "";
    if (input.type === "date") sayDate(input);
  }
}

function agreeWithConditions(row) {
  row.querySelector("select[name^=outcome_]").value = "conditional";
}

// Every offer was confirmed on its own, so it replaces all values but the last day.
function takeOffer(row, offer) {
  fillConditions(row, JSON.parse(offer.dataset.offer), ["until"]);
  agreeWithConditions(row);
  row.querySelector("[data-values]").open = true;
}

document.addEventListener("click", (event) => {
  const row = event.target.closest("[data-assignment]");
  if (row && event.target.matches("[data-values] > summary")) conditionInputs(row);
  const offer = event.target.closest("[data-offer]");
  if (!row || !offer) return;
  event.preventDefault();
  takeOffer(row, offer);
  offer.closest("details").open = false;
  row.querySelector("select").focus();
});

// One cell at a time, since each is predicted anew. A cell that has an outcome is left alone.
async function offerPowerToAll({ target: button }) {
  const rows = [...document.querySelectorAll("[data-outcome=unanswered]:has([data-offers])")];
  const progress = Object.assign(button.nextElementSibling, { max: rows.length, value: 0, hidden: false });
  button.disabled = true;
  try {
    for (const row of rows) {
      if (!row.querySelector("select").value) {
        const url = `${row.querySelector("details[hx-get]").getAttribute("hx-get")}?only_power`;
        const response = await fetch(url, { headers: { "HX-Request": "true" } });
        const page = new DOMParser().parseFromString(await response.text(), "text/html");
        const offer = page.querySelector("[data-offer]");
        if (offer) takeOffer(row, offer);
      }
      progress.value += 1;
    }
  } finally {
    button.disabled = false;
    progress.hidden = true;
  }
}

for (const button of document.querySelectorAll("[data-offer-all]")) {
  button.hidden = false;
  button.addEventListener("click", offerPowerToAll);
}

document.addEventListener("input", ({ target }) => {
  const row = target.closest("[data-values]")?.closest("[data-assignment]");
  if (row && !row.querySelector("select").value) agreeWithConditions(row);
});

// The server takes a limited number of fields, and most of these are empty.
document.addEventListener("formdata", ({ formData }) => {
  for (const [name, value] of [...formData]) {
    if (name.startsWith("conditions_") && !value) formData.delete(name);
  }
});
