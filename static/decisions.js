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

// Every offer was confirmed on its own, so it replaces all values but the last day.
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

document.addEventListener("click", (event) => {
  const row = event.target.closest("[data-assignment]");
  if (row && event.target.matches("[data-values] > summary")) conditionInputs(row);
  const offer = event.target.closest("[data-offer]");
  if (!row || !offer) return;
  event.preventDefault();
  fillConditions(row, JSON.parse(offer.dataset.offer), ["until"]);
  agreeWithConditions(row);
  offer.closest("details").open = false;
  row.querySelector("[data-values]").open = true;
  row.querySelector("select").focus();
});

document.addEventListener("input", ({ target }) => {
  const row = target.closest("[data-values]")?.closest("[data-assignment]");
  if (row && !row.querySelector("select").value) agreeWithConditions(row);
});
