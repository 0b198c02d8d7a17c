// The node types as the page knows them: their descriptions, and nothing that computes.
import descriptions from "virtual:node-descriptions";
import { PAGE_FUNCTIONS } from "../nodes/page-functions.ts";
import type { Descriptions } from "../runtime/node.ts";

export const catalogue: Descriptions = new Map(
  descriptions.map((plain) => [plain.type, { ...plain, ...PAGE_FUNCTIONS.get(plain.type) }]),
);
