/* The Run now button: it asks for a run, shows its stages, and opens the result. */

const RUN_POLL_MILLISECONDS = 1000;

/** @param {{state: string, stages: string[]}} progress */
function progressBanner({ state, stages }) {
  const behindAnother = state === "waiting" && stages.length > 0;
  const title = behindAnother
    ? "Another run is under way. Yours follows it."
    : stages.length
      ? "Running…"
      : "Starting the run…";
  const items = stages.map((stage) => html("li", null, capitalised(stage.replaceAll("-", " "))));
  return banner(html("b", null, title), html("ol", { class: "stages" }, items));
}

async function offerRunNow() {
  if (!(await serviceState())) return;
  const box = html("div", { id: "run-progress", role: "status" });
  const button = html("button", { id: "run-now", onclick: () => follow("POST") }, "Run now");

  /** POST asks for a run, and GET how it stands. */
  async function follow(method) {
    button.disabled = true;
    const reply = await callService("run", { method });
    const { state, run_id: runId, cause, problems } = reply.content;
    if (["waiting", "running"].includes(state)) {
      const news = progressBanner(reply.content);
      if (news.textContent !== box.textContent) refill(box, news);
      setTimeout(follow, RUN_POLL_MILLISECONDS, "GET");
      return;
    }
    button.disabled = false;
    if (problems)
      refill(
        box,
        refusalBanner(reply, () => follow(method)),
      );
    else if (state === "completed") location.assign(newestAddress({ run_id: runId }));
    else refill(box, banner(html("b", null, "The run failed."), command(cause ?? "The service was restarted.")));
  }

  document.getElementById("find")?.before(button);
  document.getElementById("status")?.before(box);
}
