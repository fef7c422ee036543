// The browser's address and history. Each page that is visited is one entry, which holds the choices made on it.

// Gives the function that is told the server's state. `send` sends the messages of the same component.
function keepAddress(send) {
  let timer
  let pending = null // A query that is yet to be written to the current entry.
  let lastRevisit = 0

  const writePending = () => {
    clearTimeout(timer)
    if (pending !== null) history.replaceState(history.state, "", `?${pending}`)
    pending = null
  }
  addEventListener("popstate", () => {
    clearTimeout(timer)
    pending = null
    send("history", {query: location.search})
    lastRevisit = send.count
  })

  return ({query, place, heard}) => {
    if (query === undefined || heard < lastRevisit) return // That state is from before Back or Forward.
    if (!history.state?.place) history.replaceState({place}, "")
    if (place !== history.state.place) {
      writePending()
      history.pushState({place}, "", `?${query}`)
    } else if (query !== pending) {
      // Browsers limit how often the address may change, so it waits for a slider to rest.
      clearTimeout(timer)
      pending = query
      timer = setTimeout(writePending, 150)
    }
  }
}
