// Asks the server for a job, and hands on its messages as they arrive. Aborting the request cancels the job.

export async function* messages(job, state, signal) {
  let ended = false;
  try {
    const response = await fetch(`api/${job}`, { method: "POST", body: JSON.stringify(state), signal });
    if (!response.ok) return yield { kind: "error", message: await response.text() };
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      const lines = (rest + piece.value).split("\n");
      rest = lines.pop();
      for (const message of lines.map((line) => JSON.parse(line))) {
        if (signal?.aborted) return;
        ended = message.kind === "done" || message.kind === "error";
        yield message;
      }
    }
  } catch (error) {
    if (!(error instanceof TypeError) && error.name !== "AbortError") throw error;
  }
  if (!ended && !signal?.aborted) yield { kind: "error", message: "reliab does not answer. Is `reliab explore` still running?" };
}
