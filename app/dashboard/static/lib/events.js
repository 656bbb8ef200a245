// A job's server-sent events. EventSource cannot send an API key, so they are read with fetch.

import { ApiError, patiently, send, sleep, untilVisible } from "./api.js";

/** Ends quietly if the stream breaks off, or the tab is hidden: a browser has six connections for all its tabs. */
async function* eventsOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  try {
    while (!document.hidden) {
      const { value } = await reader.read().catch(() => ({}));
      if (value === undefined) return;
      const blocks = (rest + value).split(/\r?\n\r?\n/);
      rest = blocks.pop();
      for (const lines of blocks.map((block) => block.split(/\r?\n/))) {
        const field = (name) => lines.find((line) => line.startsWith(`${name}:`))?.slice(name.length + 1);
        if (field("data")) yield { name: field("event").trim(), data: JSON.parse(field("data")) };
      }
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}

/** Passes on each progress event, with each history point exactly once. Returns the job when it has ended. */
export async function followJob(id, signal, onProgress) {
  let after = 0;
  for (;;) {
    await untilVisible(signal);
    const response = await patiently(() => send("GET", `jobs/${id}/events`, { query: { after }, signal }), signal);
    for await (const { name, data } of eventsOf(response)) {
      if (name === "end") return data;
      if (name === "deleted") throw new ApiError({ status: 404, detail: "This job has been deleted." });
      if (name === "progress") {
        after = data.points.at(-1)?.evaluations ?? after;
        onProgress(data);
      }
    }
    await sleep(0.5, signal);
  }
}
