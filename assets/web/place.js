// When the run panel opens or closes, the cards flow into other rows. This keeps the clicked one where it was.

function keepPlace() {
  let card, top, scroller
  const restore = new ResizeObserver(() => {
    if (card?.isConnected) scroller.scrollTop += card.getBoundingClientRect().top - top
  })
  addEventListener("pointerdown", (event) => {
    const path = event.composedPath()
    const main = path.find((element) => element.classList?.contains("main-scroll"))
    if (!main) return
    card = path.find((element) => element.classList?.contains("slot"))
    top = card?.getBoundingClientRect().top
    scroller = main
    restore.observe(main.firstChild)
  }, true)
  addEventListener("wheel", (event) => event.composedPath().includes(scroller) && (card = null), {passive: true})
  return () => {
    card = null
    scroller?.scrollTo(0, 0)
  }
}
