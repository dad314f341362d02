/** The live location. A worker locates the event whenever the saved picks or the settings change. */

import { post } from "../http.js";

export class LiveLocation extends EventTarget {
  /** What observatory.methods.live.live_location gave. */
  result = null;
  failure = "";
  doing = "";
  /** By pick id. */
  arrivals = new Map();
  #revision = -1;
  #running = null;
  #again = false;

  /** @param {import("./picks.js").PickStore} picks @param {() => object} question the model and settings */
  constructor(url, picks, question) {
    super();
    Object.assign(this, { url, picks, question });
    picks.addEventListener("flushed", () => this.update());
  }

  /** Whether the result is that of the picks on screen. */
  get current() {
    return !this.#running && this.#revision === this.picks.revision;
  }

  update() {
    this.#again = true;
    this.#running ??= this.#run().finally(() => {
      this.#running = null;
      this.dispatchEvent(new Event("change"));
    });
    return this.#running;
  }

  /** The first location in a 3D model may have to wait for its grids. */
  async #ask() {
    let answer = await post(this.url, this.question());
    try {
      while (answer.waiting) {
        this.doing = answer.doing;
        this.dispatchEvent(new Event("change"));
        answer = await post(this.url, { ...this.question(), job: answer.waiting });
      }
    } finally {
      this.doing = "";
    }
    return answer;
  }

  async #run() {
    while (this.#again && !this.picks.unsaved.length) {
      this.#again = false;
      const { revision } = this.picks;
      try {
        this.result = await this.#ask();
        this.failure = "";
        this.#revision = revision;
        if (revision === this.picks.revision) this.picks.adopt(this.result.picks);
        const arrivals = (this.result.origin?.arrivals ?? []).map(
          ([id, residual, weight, distance, azimuth, takeoff, note]) => {
            return [id, { residual, weight, distance, azimuth, takeoff, note }];
          },
        );
        this.arrivals = new Map(arrivals);
      } catch (error) {
        this.failure = error.message;
        this.#revision = -1;
      }
      this.dispatchEvent(new Event("change"));
    }
  }
}
