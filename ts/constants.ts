// CODATA 2018, in m/s, H/m and F/m.
export const LIGHT_SPEED = 299_792_458;
export const MU_0 = 1.25663706212e-6;
export const EPSILON_0 = 1 / (MU_0 * LIGHT_SPEED ** 2);
