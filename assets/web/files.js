// Files to and from the server, over the page's own socket.

const CHUNK = 3_000_000

function save({name, data}) {
  const [text, link] = [atob(data), h("a", {download: name})]
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  link.href = URL.createObjectURL(new Blob([bytes]))
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

// The clipboard is closed to pages served without TLS, so the text is also shown, selected.
function offer({text}) {
  const area = h("textarea", {value: text, readOnly: true, ariaLabel: "Script"})
  const status = h("span", {}, "Press Ctrl+C to copy.")
  const close = h("button", {onclick: () => dialog.close()}, "Close")
  const dialog = h("dialog", {className: "script", onclose: () => dialog.remove()}, area, h("p", {}, status, close))
  document.body.append(dialog)
  dialog.showModal()
  area.select()
  navigator.clipboard?.writeText(text).then(() => (status.textContent = "Copied to the clipboard."), () => {})
}

function encoded(blob) {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), {onerror: reject})
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.readAsDataURL(blob)
  })
}

// Saves what the server sends, and gives a maker of upload buttons. Each piece waits for the last one's receipt.
function transfers(model, send) {
  let receipt
  model.on("msg:custom", (message) => {
    if ("more" in message) receipt(message.more)
    else if ("text" in message) offer(message)
    else if ("data" in message) save(message)
  })

  async function sendFile(file, batch, label, limit, report) {
    const {name, size} = file
    if (size > limit * 1e6) return send("refused", {name, size, limit})
    for (let at = 0, more = true; more && (at < size || at === 0); at += CHUNK) {
      report(`Sending: ${Math.round((100 * at) / (size || 1))} %`)
      const data = await encoded(file.slice(at, at + CHUNK))
      more = await new Promise((resolve) => {
        receipt = resolve
        send("chunk", {label, name, batch, first: at === 0, last: at + CHUNK >= size, data})
      })
    }
  }

  return (label, limit) => {
    const input = h("input", {type: "file", multiple: true, hidden: true})
    const button = h("button", {className: "action", title: `Up to ${limit} MB`, onclick: () => input.click()}, label)
    input.onchange = async () => {
      const [files, batch] = [[...input.files], `${performance.now()}`]
      input.value = ""
      button.disabled = true
      try {
        for (const file of files) await sendFile(file, batch, label, limit, (text) => (button.textContent = text))
        button.textContent = label
      } catch {
        button.textContent = `${label}: the file could not be read`
      }
      button.disabled = false
    }
    return h("span", {}, input, button)
  }
}
