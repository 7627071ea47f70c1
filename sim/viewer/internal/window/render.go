//go:build gl

package window

import (
	"fmt"
	"image"
	"strings"
	"unsafe"

	"github.com/go-gl/gl/v3.3-core/gl"

	"clvf/sim/viewer/internal/paint"
)

const (
	vertexShader = `#version 330 core
layout(location = 0) in vec4 position;
layout(location = 1) in vec2 place;
layout(location = 2) in vec4 color;
out vec2 uv;
out vec4 tint;
void main() { gl_Position = position; uv = place; tint = color; }`

	plainShader = `#version 330 core
in vec2 uv;
in vec4 tint;
out vec4 pixel;
void main() { pixel = vec4(tint.rgb, tint.a * clamp(uv.y - abs(uv.x), 0.0, 1.0)); }`

	texturedShader = `#version 330 core
uniform sampler2D image;
in vec2 uv;
in vec4 tint;
out vec4 pixel;
void main() { pixel = tint * texture(image, uv); }`
)

// A renderer's objects live as long as the window's context.
type renderer struct {
	plain, textured uint32
	textures        [paint.Slots]uint32
	versions        [paint.Slots]int
}

func newRenderer() (r *renderer, err error) {
	r = &renderer{}
	if r.plain, err = link(plainShader); err != nil {
		return nil, err
	}
	if r.textured, err = link(texturedShader); err != nil {
		return nil, err
	}
	var array uint32
	var buffers [2]uint32
	gl.GenVertexArrays(1, &array)
	gl.BindVertexArray(array)
	gl.GenBuffers(2, &buffers[0])
	gl.BindBuffer(gl.ARRAY_BUFFER, buffers[0])
	gl.BindBuffer(gl.ELEMENT_ARRAY_BUFFER, buffers[1])
	var v paint.Vertex
	stride := int32(unsafe.Sizeof(v))
	gl.VertexAttribPointerWithOffset(0, 4, gl.FLOAT, false, stride, unsafe.Offsetof(v.X))
	gl.VertexAttribPointerWithOffset(1, 2, gl.FLOAT, false, stride, unsafe.Offsetof(v.U))
	gl.VertexAttribPointerWithOffset(2, 4, gl.UNSIGNED_BYTE, true, stride, unsafe.Offsetof(v.Color))
	for attribute := range uint32(3) {
		gl.EnableVertexAttribArray(attribute)
	}
	for slot := range r.textures {
		r.textures[slot] = newTexture(paint.Slot(slot))
	}
	gl.Enable(gl.BLEND)
	gl.BlendFuncSeparate(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA)
	return r, nil
}

func link(fragmentShader string) (uint32, error) {
	program := gl.CreateProgram()
	for kind, source := range map[uint32]string{gl.VERTEX_SHADER: vertexShader, gl.FRAGMENT_SHADER: fragmentShader} {
		shader := gl.CreateShader(kind)
		text, free := gl.Strs(source + "\x00")
		gl.ShaderSource(shader, 1, text, nil)
		free()
		gl.CompileShader(shader)
		gl.AttachShader(program, shader)
	}
	gl.LinkProgram(program)
	var linked int32
	if gl.GetProgramiv(program, gl.LINK_STATUS, &linked); linked == gl.FALSE {
		log := make([]byte, 512)
		gl.GetProgramInfoLog(program, int32(len(log)), nil, &log[0])
		return 0, fmt.Errorf("the driver refuses a shader: %s", strings.Trim(string(log), "\x00\n"))
	}
	return program, nil
}

func newTexture(slot paint.Slot) (texture uint32) {
	filter := int32(gl.LINEAR)
	if slot == paint.Glyphs {
		filter = gl.NEAREST
	}
	gl.GenTextures(1, &texture)
	gl.BindTexture(gl.TEXTURE_2D, texture)
	gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, filter)
	gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, filter)
	gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE)
	gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE)
	return texture
}

func (r *renderer) draw(c *paint.Canvas, size image.Point) {
	gl.Viewport(0, 0, int32(size.X), int32(size.Y))
	gl.DepthMask(true)
	gl.ClearColor(float32(c.Background.R)/255, float32(c.Background.G)/255, float32(c.Background.B)/255, 1)
	gl.Clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT)
	if len(c.Indices) == 0 {
		return
	}
	r.upload(c)
	for _, batch := range c.Batches {
		if batch.Depth == paint.Over {
			gl.Disable(gl.DEPTH_TEST)
		} else {
			gl.Enable(gl.DEPTH_TEST)
		}
		gl.DepthMask(batch.Depth == paint.Solid)
		if batch.Slot == paint.Plain {
			gl.UseProgram(r.plain)
		} else {
			gl.UseProgram(r.textured)
			gl.BindTexture(gl.TEXTURE_2D, r.textures[batch.Slot])
		}
		gl.DrawElementsWithOffset(gl.TRIANGLES, int32(batch.Count), gl.UNSIGNED_INT, uintptr(4*batch.First))
	}
}

func (r *renderer) upload(c *paint.Canvas) {
	gl.BufferData(gl.ARRAY_BUFFER, len(c.Vertices)*int(unsafe.Sizeof(c.Vertices[0])), unsafe.Pointer(&c.Vertices[0]), gl.STREAM_DRAW)
	gl.BufferData(gl.ELEMENT_ARRAY_BUFFER, 4*len(c.Indices), unsafe.Pointer(&c.Indices[0]), gl.STREAM_DRAW)
	for slot, t := range c.Textures {
		if t.Version != r.versions[slot] {
			r.versions[slot] = t.Version
			size := t.Image.Rect.Size()
			gl.BindTexture(gl.TEXTURE_2D, r.textures[slot])
			gl.TexImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, int32(size.X), int32(size.Y), 0, gl.RGBA, gl.UNSIGNED_BYTE, unsafe.Pointer(&t.Image.Pix[0]))
		}
	}
}

func capture(size image.Point) image.Image {
	img := image.NewRGBA(image.Rectangle{Max: size})
	upsideDown := make([]byte, len(img.Pix))
	gl.ReadPixels(0, 0, int32(size.X), int32(size.Y), gl.RGBA, gl.UNSIGNED_BYTE, unsafe.Pointer(&upsideDown[0]))
	for y := range size.Y {
		copy(img.Pix[y*img.Stride:(y+1)*img.Stride], upsideDown[(size.Y-1-y)*img.Stride:])
	}
	return img
}
