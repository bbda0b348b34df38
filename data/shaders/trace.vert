// x and y in device pixels from the top left corner, then the lane.
in vec4 vertex;
uniform vec2 size_px;
uniform vec3 colours[32];
out vec2 at_px;
flat out int lane;
flat out vec3 colour;

void main ()
{
  at_px = vertex.xy;
  lane = int (vertex.z);
  colour = colours[lane];
  gl_Position = vec4 (2.0 * at_px.x / size_px.x - 1.0, 1.0 - 2.0 * at_px.y / size_px.y, 0.0, 1.0);
}
