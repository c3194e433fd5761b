// The entry point. A saved page has its plan embedded; any other is live, and fetches it.

import { App } from "./app.js";
import { notify } from "./controls.js";
import { byId } from "./dom.js";
import { LiveSource } from "./live.js";
import { SavedSource } from "./saved.js";

const packed = byId("packed");
const source = packed ? new SavedSource(JSON.parse(packed.textContent)) : new LiveSource();
source.scene().then(
  (scene) => new App(source, scene),
  (error) => notify(error.message, "error"),
);
