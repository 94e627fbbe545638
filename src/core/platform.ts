export type OperatingSystem = 'linux' | 'macos' | 'ios' | 'simulator';
export type Architecture = 'x86_64' | 'arm64' | 'arm64e' | 'armv7' | 'i386';

/** What a program ran on. A part that is left out is unknown. */
export interface Platform {
  os?: OperatingSystem;
  arch?: Architecture;
  /** For a device or a Simulator that does not run iOS itself. */
  family?: 'tvos' | 'watchos' | 'visionos';
}
