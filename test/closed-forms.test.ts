// The references that validation computes, against tabulated values.
import { expect, test } from "vitest";
import { dipoleField, discModes, rodGreen } from "../ts/validation/closed-forms";

const rod = { radius: 0.5, epsilon: 4 };
const closeTo = (values, digits) => values.map((value) => expect.closeTo(value, digits));

test("the disc's modes are the zeros of J and J′", () => {
  expect(discModes("tm").slice(0, 6)).toEqual(
    closeTo([2.404825558, 3.83170597, 3.83170597, 5.135622302, 5.135622302, 5.52007811], 8),
  );
  expect(discModes("te").slice(0, 5)).toEqual(
    closeTo([1.841183781, 1.841183781, 3.054236928, 3.054236928, 3.83170597], 8),
  );
});

test("the loaded disc's modes", () => {
  expect(discModes("tm", rod).slice(0, 3)).toEqual(closeTo([1.376302, 2.459634, 2.459634], 6));
  expect(discModes("te", rod).slice(0, 5)).toEqual(closeTo([1.446186, 1.446186, 2.459634, 2.726785, 2.726785], 6));
});

test("the cylinder series", () => {
  expect(rodGreen("tm", rod, 4, [-0.9, 0.1], [0.85, 0.3])).toEqual(closeTo([0.026318, 0.081699], 6));
  expect(rodGreen("te", rod, 4, [-0.9, 0.1], [0.85, 0.3])).toEqual(closeTo([-0.025529, 0.085098], 6));
});

test("the dipole's field in time matches its Hankel-function form", () => {
  const at = (time) => dipoleField({ frequency: 8e9, width: 625e-12, delay: 1.875e-9 }, [9.43e-3, -3.91e-3], time);
  expect([1.8e-9, 1.9e-9, 2e-9].map(at)).toEqual(closeTo([-2051.5, -4684.2, -719.8], 1));
});
