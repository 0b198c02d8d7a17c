/** What each brush multiplies by. The editor's page needs it too, so it is kept apart from the node. */
export const BRUSH_GAINS = { erase: 0, restore: 1, boost: 30 };
