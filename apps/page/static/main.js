// The entry point. A saved page has its plan embedded; any other is live, and fetches it.

import { App } from "./app.js";
import { notify } from "./controls.js";
import { byId } from "./dom.js";
import { LiveSource } from "./live.js";
import { SavedSource } from "./saved.js";

const packed = byId("packed");
const source = packed ? new SavedSource(JSON.parse(packed.textContent)) : new LiveSource();
const RETRY_MS = 1000;

/** A live network may have nothing to show yet, as before the user's Mininet has started. */
function start() {
  source.scene().then(
    (scene) => {
      notify("");
      new App(source, scene);
    },
    (error) => {
      notify(error.message, "error");
      if (!packed && source.token) setTimeout(start, RETRY_MS);
    },
  );
}

start();
