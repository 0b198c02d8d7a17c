import { expose } from "comlink";
import declarations from "virtual:cell-types";
import { CellLanguage } from "./language-service.ts";

expose(new CellLanguage(declarations));
// Comlink loses calls that arrive before expose(), so the page waits for this.
postMessage("ready");
