// Each column of pixels holds a stroke from one extreme of the signal to the other. A pixel's ink
// comes from its distance to the nearest stroke, so lines are smooth and as thick at any slope.
uniform sampler2D strokes; // [lane][column]: y at the left and right edge; far off where empty
uniform float half_width_px;
in vec2 at_px;
flat in int lane;
flat in vec3 colour;
out vec4 ink;

float squared_distance (int column)
{
  vec2 y = texelFetch (strokes, ivec2 (column + 2, lane), 0).xy;
  vec2 along = vec2 (1.0, y.y - y.x);
  vec2 off = at_px - vec2 (float (column), y.x);
  off -= along * clamp (dot (off, along) / dot (along, along), 0.0, 1.0);
  return dot (off, off);
}

void main ()
{
  int column = int (at_px.x);
  float nearest = min (squared_distance (column),
                       min (squared_distance (column - 1), squared_distance (column + 1)));
  if (half_width_px > 1.01)
    nearest = min (nearest, min (squared_distance (column - 2), squared_distance (column + 2)));
  float cover = clamp (half_width_px + 0.5 - sqrt (nearest), 0.0, 1.0);
  ink = vec4 (colour * cover, cover);
}
