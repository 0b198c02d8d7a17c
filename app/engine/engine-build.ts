import { ENGINE_META } from "../../workers/workstation/protocol.ts";

/**
 * Set if the server of this page has an engine, and names the build that it serves. Only the server can say so, and
 * only its own engine is ever used: nothing in an address or in a graph can point the editor at another.
 */
export const engineBuild = document.querySelector<HTMLMetaElement>(`meta[name="${ENGINE_META}"]`)?.content;

export const onWorkstation = engineBuild !== undefined;
