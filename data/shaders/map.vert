// A position in mm, then the value there.
in vec4 vertex;
uniform mat4 projection; // to pixels from the top left corner, and a depth
uniform vec2 size_px;
uniform vec2 scale; // where the first band starts, and a band's width
uniform float deep_px; // device pixels to a unit of depth
out float bands;
out float depth_px;

void main ()
{
  vec3 at = (vec4 (vertex.xyz, 1.0) * projection).xyz;
  bands = (vertex.w - scale.x) / scale.y;
  depth_px = at.z * deep_px;
  gl_Position = vec4 (2.0 * at.x / size_px.x - 1.0, 1.0 - 2.0 * at.y / size_px.y, at.z, 1.0);
}
