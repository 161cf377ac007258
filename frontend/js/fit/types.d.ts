export type MStep = "moment" | "ml";
export type Range = [number, number];

/** The three parameters of the Rayleigh–Erlang mixture. */
export interface Mixture {
  p_silence: number;
  sigma: number;
  lambda: number;
}

export interface Iterate extends Mixture {
  log_likelihood: number;
}

export interface Estimate extends Iterate {
  iterations: number;
  converged: boolean;
  ks: number;
  band_hz: Range | null;
  samples: number[];
}

export interface Part extends Estimate {
  kind: "block" | "band";
  start_s: number;
  end_s: number;
  band_hz: Range;
}

export interface Histogram {
  edges: number[];
  density: number[];
}

export interface Curves {
  m: number[];
  rayleigh: number[];
  erlang: number[];
  mixture: number[];
  posterior: number[];
}

export interface Fit extends Estimate {
  m_step: MStep;
  n_cells: number;
  start: Iterate;
  trace: Iterate[];
  histogram: Histogram;
  histogram_db: Histogram;
  curves: Curves;
  curves_db: Curves;
  qq: number[];
  fitted_layer: string;
  parts: Part[];
}
