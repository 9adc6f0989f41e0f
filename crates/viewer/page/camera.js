// Which part of the map is on the screen.

/** Pixels that a cell may take at most. */
const CLOSEST = 160;
/** Pixels that a cell, or a roadmap's unit, may take unless the user zooms in. */
const FRAMED = { grid: 100, roadmap: 56 };
/** Pixels kept clear around the map, for the controls that float over it. */
const MARGIN = { x: 14, y: 52 };
/** Cells kept in sight around whatever is followed. */
const SURROUNDINGS = 9;

export class Camera {
  /** @param {{ kind: 'grid' | 'roadmap', width: number, height: number }} map */
  constructor(map) {
    this.map = map;
    /** The screen's size in CSS pixels. */
    this.width = 1;
    this.height = 1;
    /** The point of the map in the middle of the screen. */
    this.x = 0;
    this.y = 0;
    /** Pixels in a cell. */
    this.scale = 1;
    this.fitted = true;
  }

  /** The scale at which the whole map is in sight. */
  get wholeScale() {
    return this.scaleFor(this.map.width, this.map.height);
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  scaleFor(width, height) {
    const across = Math.max(this.width - 2 * MARGIN.x, 1) / width;
    const down = Math.max(this.height - MARGIN.y - MARGIN.x, 1) / height;
    return Math.min(across, down, FRAMED[this.map.kind]);
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    this.width = width;
    this.height = height;
    if (this.fitted) this.fit();
  }

  fit() {
    this.scale = this.wholeScale;
    this.x = this.map.width / 2;
    this.y = this.map.height / 2;
    this.fitted = true;
  }

  /** The screen position of the map's left edge. */
  get left() {
    return this.width / 2 - this.x * this.scale;
  }

  /** The screen position of the map's top edge. */
  get top() {
    return (this.height + MARGIN.y - MARGIN.x) / 2 - this.y * this.scale;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {[number, number]}
   */
  toMap(x, y) {
    return [(x - this.left) / this.scale, (y - this.top) / this.scale];
  }

  /**
   * @param {number} right Pixels by which the map moves.
   * @param {number} down
   */
  pan(right, down) {
    this.x = Math.max(0, Math.min(this.x - right / this.scale, this.map.width));
    this.y = Math.max(0, Math.min(this.y - down / this.scale, this.map.height));
    this.fitted = false;
  }

  /**
   * Zooms about a point of the screen, which stays where it is.
   * @param {number} factor
   */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const [mapX, mapY] = this.toMap(x, y);
    this.scale = Math.max(this.wholeScale / 2, Math.min(this.scale * factor, CLOSEST));
    this.pan(x - this.left - mapX * this.scale, y - this.top - mapY * this.scale);
  }

  /**
   * Moves part of the way towards framing some points.
   * @param {[number, number][]} points
   * @param {number} part From 0 to 1.
   * @param {boolean} keepScale
   * @returns {boolean} Whether there is still a way to go.
   */
  approach(points, part, keepScale) {
    const [across, down] = [0, 1].map((axis) => {
      const low = points.reduce((least, point) => Math.min(least, point[axis]), Infinity);
      const high = points.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
      return { middle: (low + high) / 2, size: (high - low) * 1.1 + 2 * SURROUNDINGS };
    });
    const framing = Math.max(this.scaleFor(across.size, down.size), this.wholeScale);
    const scale = keepScale ? this.scale : framing;
    const x = keepOnMap(across.middle, (this.width - 2 * MARGIN.x) / scale, this.map.width);
    const y = keepOnMap(down.middle, (this.height - MARGIN.y - MARGIN.x) / scale, this.map.height);
    const far =
      Math.hypot(x - this.x, y - this.y) * scale > 0.5 || Math.abs(scale / this.scale - 1) > 0.002;
    const share = far ? part : 1;
    this.scale *= (scale / this.scale) ** share;
    this.x += (x - this.x) * share;
    this.y += (y - this.y) * share;
    this.fitted = false;
    return far;
  }
}

/**
 * The nearest centre from which a window shows nothing beyond the map that it need not.
 * @param {number} centre
 * @param {number} window
 * @param {number} size
 */
function keepOnMap(centre, window, size) {
  return window >= size ? size / 2 : Math.max(window / 2, Math.min(centre, size - window / 2));
}
