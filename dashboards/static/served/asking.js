/* The part of the What if view that asks the service, and shows its answers side by side. */

const SIGNATURES = ["Requested by", "Approved by", "Date"];

/**
 * A section that fills itself with the answer.
 * @param {Variant} variant
 * @param {string} title
 * @param {AbortSignal} signal
 */
function answerSection(variant, title, signal) {
  const box = html("div", { "aria-live": "polite" });
  const call = (yearly) => callService("whatif", { method: "POST", body: requestBody(variant, yearly), signal });

  async function ask() {
    refill(box, note("Working it out…"));
    const [reply, assets] = await Promise.all([call(false), loadTable("assets")]);
    if (reply.status !== 200) return refill(box, refusalBanner(reply, ask));
    refill(box, answerContent(variant, reply.content, assets));
    if (reply.content.window || reply.content.after) return;

    const full = await call(true);
    if (full.status !== 200) refill(box.querySelector(".yearly"), refusalBanner(full, ask));
    else if (full.content.run_id === reply.content.run_id)
      refill(box.querySelector(".yearly"), indicesTable(full.content));
    else refill(box, answerContent(variant, full.content, assets)); // An answer never mixes two runs.
  }

  ask();
  return html("section", { class: "answer" }, html("h2", null, title), box);
}

/**
 * The form, and under it the answers to what the address asks. `id` is an item to start the form with.
 * @param {Record<string, string>} parameters
 */
async function askingPart(parameters) {
  const answers = html("div", { class: "answers" });
  let pending = new AbortController();
  addEventListener("hashchange", () => pending.abort(), { once: true });

  /** @param {Variant[]} variants */
  function show(variants) {
    pending.abort();
    pending = new AbortController();
    const sections = variants.map((variant, place) => {
      const kind = variant.out.length ? "Outage request" : "Change request";
      return answerSection(variant, variants.length > 1 ? `${kind}: ${variantName(place)}` : kind, pending.signal);
    });
    refill(
      answers,
      html("div", { class: variants.length > 1 && "columns" }, sections),
      html(
        "div",
        { class: "signatures" },
        SIGNATURES.map((label) => html("span", null, label)),
      ),
      html("div", { class: "controls" }, html("button", { onclick: () => print() }, "Print")),
    );
  }

  /** @param {Variant[]} variants */
  function onAsk(variants) {
    const target = variantsAddress(variants);
    if (target !== location.hash) history.pushState(null, "", target);
    show(variants);
    answers.scrollIntoView();
  }

  const asked = variantsIn(parameters);
  const blank = { out: parameters.id ? [parameters.id] : [], from: "", to: "", changes: [] };
  const form = await questionForm(asked.length ? structuredClone(asked) : [blank], onAsk);
  if (asked.length) {
    show(asked);
    whenOnPage(answers).then(() => answers.scrollIntoView());
  }
  return [form, answers];
}
