/* Warn when these results are old, a later run failed, or a newer one exists. */

const STALE_HOURS = 36;
const POLL_MILLISECONDS = 60000;

function statusBanners(status) {
  const hours = (Date.now() - Date.parse(run.created)) / 3.6e6;
  const [amount, unit] = hours < 1 ? [60 * hours, "minute"] : hours < 48 ? [hours, "hour"] : [hours / 24, "day"];
  const age = counted(Math.round(amount), unit);
  const { failure } = status ?? {};
  const failed = failure && window.top === window.self; // In a frame, the front page shows the failure.
  const newer = status?.run_id && Date.parse(status.created) > Date.parse(run.created);
  const newest = () => `../../${encodeURIComponent(status.run_id)}/dashboard/index.html${location.hash}`;
  const follow = (event) => (event.currentTarget.href = newest());
  return [
    failed && banner(html("b", null, `The run of ${formatTime(failure.time)} failed.`), command(failure.cause)),
    newer && banner("There are newer results. ", html("a", { href: newest(), onclick: follow }, "Open them")),
    (hours > STALE_HOURS || failed) &&
      banner(`These results are ${age} old: they are from ${formatTime(run.created)}.`),
  ];
}

function watchStatus() {
  const inResultsFolder = location.pathname.replace(/index\.html$/, "").endsWith(`/runs/${run.run_id}/dashboard/`);
  const box = document.getElementById("status");
  const show = () => {
    const banners = html("div", null, statusBanners(window.gridriskStatus));
    if (banners.textContent !== box.textContent) refill(box, banners);
  };
  const poll = () => (inResultsFolder ? runScript(`../../../status.js?${Date.now()}`).then(show, show) : show());
  show();
  poll();
  setInterval(poll, POLL_MILLISECONDS);
}
