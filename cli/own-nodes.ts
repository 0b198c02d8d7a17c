// The catalogue of a program that brings node types of its own.
import { catalogue } from "../nodes/catalogue.ts";
import { type Catalogue, catalogueOf, type NodeDefinition } from "../runtime/node.ts";

/** The types of the first release, and that of code cells. Any other may be in use by a program that is older than the built-in node. */
const RESERVED = new Set(
  `artefacts bin coil-maps combine compare compress delays density display estimate-motion field-map
    filter fit-maps formula g-factor ghosts gradients grappa largest load-image load-maps load-raw
    moving-phantom multiband normalise note nufft number off-resonance paint partial-fourier phantom
    phase-encode playback point-spread radon readouts reduce region replicate resize rhythm select sense
    signal signals simulate sparse spikes stack steady-state subspace sweep tgv trajectory transform
    true-cine undersample wave whiten zero-fill group code`.split(/\s+/),
);

/** A program's own node takes the place of a newer built-in one, so that adding a node to kwire breaks no program. */
export function withOwnNodes(nodes: readonly NodeDefinition[]): Catalogue {
  const taken = nodes.find(({ type }) => RESERVED.has(type));
  if (taken) throw new Error(`There is a node of type ${taken.type} already. Give yours another type.`);
  return catalogueOf([...catalogue.values(), ...nodes]);
}
