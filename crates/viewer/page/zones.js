// Who owns each spot at a step.

/** @import { ZoneFrames } from './data.js' */

export class Zones {
  /**
   * @param {ZoneFrames} stored
   * @param {number} spotCount
   */
  constructor(stored, spotCount) {
    this.stored = stored;
    /** Each spot's group plus one, or 0. */
    this.owners = new Uint16Array(spotCount);
    this.frame = -1;
  }

  /**
   * Moves to the last stored frame at or before `step`. A frame applied twice undoes itself.
   * @param {number} step
   */
  seek(step) {
    const { every, frames } = this.stored;
    const wanted = Math.min(Math.floor(step / every), frames.length - 1);
    while (this.frame < wanted) this.apply(frames[++this.frame]);
    while (this.frame > wanted) this.apply(frames[this.frame--]);
  }

  /** @param {number[]} changes */
  apply(changes) {
    for (let i = 0, spot = 0; i < changes.length; i += 3) {
      spot += changes[i];
      for (const end = spot + changes[i + 1]; spot < end; spot++) {
        this.owners[spot] ^= changes[i + 2];
      }
    }
  }
}
