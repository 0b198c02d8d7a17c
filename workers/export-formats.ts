const IMAGES = ["image", "coil maps"];
const ARRAYS = [...IMAGES, "k-space", "trajectory", "weights"];

const FORMATS = [
  { extension: "npy", label: "NumPy", types: [...ARRAYS, "number"] },
  { extension: "cfl", label: "BART", types: ARRAYS },
  { extension: "mat", label: "MATLAB", types: ARRAYS },
  { extension: "h5", label: "HDF5", types: ARRAYS },
  { extension: "mrd", label: "ISMRMRD", types: ["k-space"] },
  { extension: "seq", label: "Pulseq", types: ["trajectory"] },
  { extension: "nii.gz", label: "NIfTI", types: IMAGES },
  { extension: "dcm", label: "DICOM series", types: IMAGES },
  { extension: "2dseq", label: "Bruker", types: IMAGES },
  { extension: "png", label: "Picture", types: [...IMAGES, "k-space"] },
  { extension: "csv", label: "Spreadsheet", types: ["table", "signal", "number"] },
];

/** What an output of a port's type can be saved as. */
export const formatsFor = (type: string): { extension: string; label: string }[] =>
  FORMATS.filter(({ types }) => types.includes(type));
