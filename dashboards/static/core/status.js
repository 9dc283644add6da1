/* Warn when these results are old, a later run failed, or a newer one exists. */

const STALE_HOURS = 36;
const POLL_MILLISECONDS = 60000;

const hasNewer = (status) => Boolean(status?.run_id) && status.run_id !== run.run_id;
const newestAddress = (status) => `../../${encodeURIComponent(status.run_id)}/dashboard/index.html${location.hash}`;

function statusBanners(status) {
  const hours = (Date.now() - Date.parse(run.created)) / 3.6e6;
  const [amount, unit] = hours < 1 ? [60 * hours, "minute"] : hours < 48 ? [hours, "hour"] : [hours / 24, "day"];
  const age = counted(Math.round(amount), unit);
  const { failure } = status ?? {};
  const newest = () => newestAddress(status);
  const follow = (event) => (event.currentTarget.href = newest());
  return [
    failure && banner(html("b", null, `The run of ${formatTime(failure.time)} failed.`), command(failure.cause)),
    hasNewer(status) && banner("There are newer results. ", html("a", { href: newest(), onclick: follow }, "Open them")),
    (hours > STALE_HOURS || (failure && hours >= 0)) &&
      banner(`These results are ${age} old: they are from ${formatTime(run.created)}.`),
    hours < -1 && banner(`These results are dated ${formatTime(run.created)}, in the future: a clock is wrong.`),
  ];
}

function watchStatus() {
  const inResultsFolder = location.pathname.replace(/index\.html$/, "").endsWith(`/runs/${run.run_id}/dashboard/`);
  const box = document.getElementById("status");
  let awaitsMending = false;
  const show = () => {
    // A page that stood in for a failed run gives way to the mended one, in the same view.
    const status = window.gridriskStatus;
    if (awaitsMending && hasNewer(status)) location.replace(newestAddress(status));
    awaitsMending = Boolean(status?.failure) && !hasNewer(status);
    const banners = html("div", null, statusBanners(window.gridriskStatus));
    if (banners.textContent !== box.textContent) refill(box, banners);
  };
  const poll = () => (inResultsFolder ? runScript(`../../../status.js?${Date.now()}`).then(show, show) : show());
  show();
  poll();
  setInterval(poll, POLL_MILLISECONDS);
}
