// What a cell gets from "kwire": all of the library that works on plain values. Files, and vectors in the kernels'
// memory, are left out, because they would give a cell more than its inputs.
export * from "../../mri/values.ts";
export { manual, optional } from "../../runtime/node.ts";
export { choice, flag, integer, list, number, text } from "../../runtime/params.ts";
export { port } from "../ports.ts";
export { defineNode } from "./define-cell.ts";
