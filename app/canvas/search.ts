import type { Template } from "./actions.ts";

/** 0 for a title that starts with the search, then titles that hold it, then anything else about the node. */
function rank({ title, description }: Template, search: string): number {
  const about = `${title} ${description.keywords ?? ""} ${description.summary}`.toLowerCase();
  return [
    title.toLowerCase().startsWith(search),
    title.toLowerCase().includes(search),
    search.split(/\s+/).every((word) => about.includes(word)),
  ].indexOf(true);
}

/** The templates that match what was typed, the best first. */
export function matching(templates: Template[], typed: string): Template[] {
  return templates
    .map((template) => ({ template, order: rank(template, typed.trim().toLowerCase()) }))
    .filter(({ order }) => order >= 0)
    .sort((a, b) => a.order - b.order)
    .map(({ template }) => template);
}
