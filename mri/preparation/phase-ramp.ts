/** Multiplies sample i of every coil by exp(-i · (start + step · i)), in place. The data are (coil, sample). */
export function removePhaseRamp(data: Float32Array, samples: number, start: number, step: number): void {
  if (start === 0 && step === 0) return;
  for (let i = 0; i < samples; i++) {
    const cos = Math.cos(start + step * i);
    const sin = -Math.sin(start + step * i);
    for (let at = 2 * i; at < data.length; at += 2 * samples) {
      const re = data[at];
      data[at] = re * cos - data[at + 1] * sin;
      data[at + 1] = re * sin + data[at + 1] * cos;
    }
  }
}
