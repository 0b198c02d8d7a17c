// Maps that follow from a model's unknowns.

export interface Derived {
  unit?: string;
  /** From the values of the model's quantities in one voxel. */
  of(value: (name: string) => number): number;
}

const meanDiffusivity: Derived["of"] = (value) => (value("Dxx") + value("Dyy") + value("Dzz")) / 3;

/** √(3/2) ‖D - MD I‖ / ‖D‖, in Frobenius's norm. */
const fractionalAnisotropy: Derived["of"] = (value) => {
  const squares = (names: string[], less = 0) =>
    names.reduce((sum, name) => sum + (value(name) - less) ** 2, 0);
  const mixed = 2 * squares(["Dxy", "Dxz", "Dyz"]);
  const diagonal = ["Dxx", "Dyy", "Dzz"];
  return (
    Math.sqrt((1.5 * (squares(diagonal, meanDiffusivity(value)) + mixed)) / (squares(diagonal) + mixed)) || 0
  );
};

export const OF_TENSOR: Record<string, Derived> = {
  MD: { unit: "mm2/s", of: meanDiffusivity },
  FA: { of: fractionalAnisotropy },
};
