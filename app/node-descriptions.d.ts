/** The build makes this module from nodes/catalogue.ts: see scripts/node-descriptions.js. */
declare module "virtual:node-descriptions" {
  const descriptions: import("../runtime/node.ts").PlainDescription[];
  export default descriptions;
}
