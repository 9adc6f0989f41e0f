// The data that `src/payload.rs` writes into the page.
//
// A *spot* is one number for a position: `y * (width + 1) + x` on a grid, the vertex on a roadmap.
// *Differences* are a list in which each number is added to the sum of those before it.

/**
 * @typedef {object} Grid
 * @property {'grid'} kind
 * @property {number} width
 * @property {number} height
 * @property {number[]} floor Pairs: spots skipped, then free spots.
 *
 * @typedef {object} Roadmap
 * @property {'roadmap'} kind
 * @property {number} width
 * @property {number} height
 * @property {[number, number][]} points
 * @property {(string | null)[]} names
 * @property {[number, number, boolean][]} lanes From, to, and whether it is one-way.
 *
 * @typedef {object} Group
 * @property {string} name
 * @property {number | null} fleet
 * @property {number} sensor
 * @property {number | null} real The real member's index in the group, if it is revealed.
 *
 * @typedef {object} Sensor
 * @property {string} label
 * @property {number | null} square The radius, if the view is a square on a grid or only the spot.
 * @property {number[]} spots Differences: the spots from which any other view is needed.
 * @property {number[]} shapeOf An index into `shapes` for each of `spots`.
 * @property {[number, number][][]} shapes Runs of spots: offset from the viewer, and length.
 *
 * @typedef {object} Fault
 * @property {number} step
 * @property {number[]} members
 * @property {string} text
 *
 * @typedef {object} Track One plan, before or after refinement.
 * @property {string} name
 * @property {number[][]} paths Differences of spots, up to the step from which the member stays.
 * @property {Fault[]} faults
 * @property {boolean} moreFaults
 *
 * @typedef {object} ZoneFrames
 * @property {number} every The steps from one frame to the next.
 * @property {number[][]} frames Triples: spots skipped, spots changed, and the XOR of their
 *   owners before and after. An owner is a group plus one, or 0.
 *
 * @typedef {'order' | 'shuffle' | 'stall'} EventKind
 *
 * @typedef {object} DayData
 * @property {number} lastStep
 * @property {[EventKind, number, number, number][]} events The group, and the first and last step.
 * @property {number[][]} vehicles For each group, differences of spots if its vehicle is revealed.
 *
 * @typedef {object} Payload
 * @property {number} k
 * @property {[string, string][]} palette Fill and text colours.
 * @property {Grid | Roadmap} map
 * @property {Group[]} groups
 * @property {Sensor[]} sensors
 * @property {number[]} goals
 * @property {[number, string, string | null][]} stations For each station of a class: its spot,
 *   its class and index such as `dock-1[2]`, and its name.
 * @property {Track[]} tracks
 * @property {ZoneFrames | null} zones
 * @property {string[]} notes
 * @property {DayData | null} day Present if the plan is the trace of a day.
 */

/**
 * @param {string} base64 Deflated JSON.
 * @returns {Promise<Payload>}
 */
export function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'));
  return new Response(stream).json();
}

/** @param {number[]} differences */
export function accumulate(differences) {
  let sum = 0;
  return Int32Array.from(differences, (difference) => (sum += difference));
}
