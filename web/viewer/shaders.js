// One pass draws colours and the objects' numbers. A second draws lines where those differ.

/** The width of the texture that has a texel for each object. */
export const STATE_TEXTURE_WIDTH = 2048;

export const SURFACES = [
  `#version 300 es
  uniform mat4 view, projection;
  uniform highp usampler2D states;
  uniform uint first;
  uniform bool clear, picking;
  layout(location = 0) in vec3 position;
  layout(location = 1) in vec4 colour;
  layout(location = 2) in uint object;
  out vec3 place;
  flat out vec4 paint, number;
  flat out uint look;
  const vec3 TINTS[5] = vec3[](vec3(.2, .5, 1), vec3(1, .55, .1), vec3(.2, .7, .35), vec3(.9, .2, .2), vec3(.98, .75, .15));
  void main() {
    look = texelFetch(states, ivec2(object % ${STATE_TEXTURE_WIDTH}u, object / ${STATE_TEXTURE_WIDTH}u), 0).r;
    paint = look > 2u ? vec4(TINTS[look - 3u], 1) : look == 2u ? vec4(.6, .64, .7, .09) : vec4(colour.rgb, max(colour.a, .2));
    uint id = first + object + 1u;
    // The numbers of faint objects add up, which gives each its lines.
    number = vec4(vec3(uvec3(id, id >> 8, id >> 16) & 255u) / 255., look != 2u);
    place = (view * vec4(position, 1)).xyz;
    gl_Position = look == 0u || look == 2u && picking || (paint.a < 1.) != clear ? vec4(2, 2, 2, 1) : projection * vec4(place, 1);
  }`,
  `#version 300 es
  precision highp float;
  precision highp int;
  in vec3 place;
  flat in vec4 paint, number;
  flat in uint look;
  layout(location = 0) out vec4 colour;
  layout(location = 1) out vec4 object;
  void main() {
    vec3 normal = normalize(cross(normalize(dFdx(place)), normalize(dFdy(place))));
    float light = .56 + .38 * max(dot(normal, vec3(-.42, .72, .55)), 0.) + .1 * normal.z;
    // What was removed is striped and what was added is dotted, for those who cannot tell the colours apart.
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    if (look == 6u && (pixel.x + pixel.y) % 12 < 4 || look == 5u && pixel.x % 9 < 3 && pixel.y % 9 < 3) light *= .55;
    colour = vec4(paint.rgb * light, 1) * paint.a;
    object = number;
  }`,
];

export const LINES = [
  `#version 300 es
  void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4. - 1., 0, 1); }`,
  `#version 300 es
  precision highp float;
  uniform sampler2D colours, objects;
  out vec4 colour;
  void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 own = texelFetch(objects, pixel, 0);
    bool isEdge = own != texelFetch(objects, max(pixel - ivec2(1, 0), 0), 0) || own != texelFetch(objects, max(pixel - ivec2(0, 1), 0), 0);
    colour = mix(texelFetch(colours, pixel, 0), vec4(.1, .12, .16, 1), isEdge ? .5 : 0.);
  }`,
];
