import { abs, defineNode, number, port, times } from "kwire";

export default defineNode({
  inputs: { image: port.image },
  outputs: { image: port.image },
  params: { gain: number({ default: 1, min: 0, max: 4 }) },
  run({ image }, { gain }) {
    return { image: times(gain, abs(image)) };
  },
});
