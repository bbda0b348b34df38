// Filled bands, with a dark contour where two meet.
uniform vec3 palette[64];
uniform float n_bands;
uniform float cycle; // in bands, of which the last may be cut short; 0 where the scale does not wrap
uniform float line_px;
uniform float dimmest; // how bright the surface is where it is seen edge-on
uniform vec2 side_light; // of a triangle that is seen anticlockwise, and clockwise
in float bands;
in float depth_px;
out vec4 ink;

void main ()
{
  bool cyclic = cycle > 0.0;
  float place = cyclic ? mod (bands, cycle) : bands;
  vec3 colour = palette[int (clamp (floor (place), 0.0, n_bands - 1.0))];
  float edge = floor (place + 0.5);
  float slope = length (vec2 (dFdx (bands), dFdy (bands)));
  float line = clamp (0.5 * line_px + 0.5 - abs (place - edge) / max (slope, 1e-9), 0.0, 1.0);
  if (slope < 1e-5 || (!cyclic && (edge < 0.5 || edge > n_bands - 0.5)))
    line = 0.0;
  float facing = 1.0 / length (vec3 (dFdx (depth_px), dFdy (depth_px), 1.0));
  float light = mix (dimmest, 1.0, facing) * (gl_FrontFacing ? side_light.x : side_light.y);
  // EP_VERTEX_BLANK and EP_BLANK_GREY of mapping/map.h.
  ink = vec4 (light * (bands < -1e11 ? vec3 (0.55) : colour * (1.0 - 0.75 * line)), 1.0);
}
