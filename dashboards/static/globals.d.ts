/** What other scripts put on the page: plotly.min.js, and the results folder's status.js. */

// biome-ignore lint/suspicious/noExplicitAny: the copy that Python's Plotly carries comes without types
declare var Plotly: any;

declare var gridriskStatus:
  | { run_id: string | null; created: string | null; failure: { time: string; cause: string } | null }
  | undefined;
