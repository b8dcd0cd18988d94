// The orientation of rods as a grid of ellipses, whose axes are the principal values of <uu> in the plane.
import { at, linspace } from '../numeric.js';
import type { Curve } from './curves.js';
import { valuesOf, type Picture } from './picture-choice.js';

/** In points of the page. */
const SPACING = 20;
const TURN = linspace(0, 2 * Math.PI, 17);

export function ellipses(picture: Picture): Curve[] {
  const { frame, raster, snapshot } = picture;
  if (!('orientation.xx' in snapshot.fields)) return [];
  const parts = ['xx', 'yy', 'xy'].map((name) => valuesOf(picture, `orientation.${name}`).pixels);
  const placesAlong = (length: number): number[] => {
    const count = Math.max(1, Math.floor(length / SPACING));
    return Array.from({ length: count }, (_, i) => (i + 0.5) / count);
  };
  return placesAlong(frame.height).flatMap((down) =>
    placesAlong(frame.width).flatMap((across): Curve[] => {
      const pixel = Math.floor(down * raster.rows) * raster.columns + Math.floor(across * raster.columns);
      const [xx = NaN, yy = NaN, xy = NaN] = parts.map((part) => at(part, pixel));
      if (Number.isNaN(xx)) return [];
      // The tensor maps a circle to its ellipse. On the page y points down.
      const onRim = (angle: number): Curve[number] => [
        across * frame.width + 0.5 * SPACING * (xx * Math.cos(angle) + xy * Math.sin(angle)),
        down * frame.height - 0.5 * SPACING * (xy * Math.cos(angle) + yy * Math.sin(angle)),
      ];
      return [Array.from(TURN, onRim)];
    }),
  );
}
